package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"labelimg": main})
}

// TestScripts runs the command as the scripts in testdata describe, beside a copy of the samples.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "samples"), os.DirFS("../../samples"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs labelimg and checks its exit status: exits STATUS ARGS...
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if failed, ok := ts.Exec("labelimg", args[1:]...).(*exec.ExitError); ok { //nolint:errorlint // Exec does not wrap it
		status = failed.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}
