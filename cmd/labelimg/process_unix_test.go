//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	ossignal "os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/labelimg/labelimg/tools/brute"
)

// startBlocked starts a run and feeds it its picture through a pipe, which it opens after its outputs.
func startBlocked(t *testing.T, args ...string) (cmd *exec.Cmd, output string) {
	folder := t.TempDir()
	pipe, output := filepath.Join(folder, "pipe"), filepath.Join(folder, "out.png")
	brute.Check(syscall.Mkfifo(pipe, 0o600))
	brute.Check(os.WriteFile(output, []byte("old"), 0o600))
	cmd = exec.Command("labelimg", append([]string{"denoise", pipe, "-o", output, "--levels", "0:255:16", "--prior", "potts", "--solver", "subgradient", "--gap", "0"}, args...)...)
	brute.Check(cmd.Start())
	brute.Check(os.WriteFile(pipe, brute.Must(os.ReadFile("../../samples/shapes.png")), 0o600))
	return cmd, output
}

func TestSignals(t *testing.T) {
	for signal, want := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143, syscall.SIGHUP: 129, syscall.SIGKILL: -1} {
		if ossignal.Ignored(signal) { // the tests run under nohup
			continue
		}
		cmd, output := startBlocked(t)
		brute.Check(cmd.Process.Signal(signal))
		_ = cmd.Wait()
		// Whether the picture was read in time is a race. Either way the file is whole.
		written := string(brute.Must(os.ReadFile(output)))
		if cmd.ProcessState.ExitCode() != want || (written != "old" && (signal == syscall.SIGKILL || written[len(written)-8:len(written)-4] != "IEND")) {
			t.Errorf("%v: status %d, and %d bytes", signal, cmd.ProcessState.ExitCode(), len(written))
		}
	}
}

func TestAKilledBatchLeavesTheLinesOfWhatItFinished(t *testing.T) {
	folder := t.TempDir()
	pipe, report := filepath.Join(folder, "pipe"), filepath.Join(folder, "report.jsonl")
	brute.Check(syscall.Mkfifo(pipe, 0o600))
	cmd := exec.Command("labelimg", "denoise", "../../samples/shapes.png", pipe, "--threads", "1", "--out-dir", folder, "--report", report)
	brute.Check(cmd.Start())
	waiting := brute.Must(os.OpenFile(pipe, os.O_WRONLY, 0)) // which returns once the second input's turn has come
	brute.Check(errors.Join(cmd.Process.Kill(), waiting.Close()))
	_ = cmd.Wait()
	if text := string(brute.Must(os.ReadFile(report))); strings.Count(text, "\n") != 1 || !strings.Contains(text, `"energy"`) {
		t.Errorf("the report is %q", text)
	}
}

func TestAClosedPipeLeavesNoFiles(t *testing.T) {
	folder := t.TempDir()
	reader, writer, err := os.Pipe()
	brute.Check(err)
	brute.Check(reader.Close())
	cmd := exec.Command("labelimg", "denoise", "../../samples/shapes.png", "-o", "-", "--report", filepath.Join(folder, "report.json"))
	cmd.Stdout = writer
	_ = cmd.Run()
	if left := brute.Must(os.ReadDir(folder)); cmd.ProcessState.ExitCode() != 1 || len(left) > 0 {
		t.Errorf("status %d, and left %v", cmd.ProcessState.ExitCode(), left)
	}
}

// limited runs the command under a ulimit.
func limited(limit, line string) (said string, err error) {
	out, err := exec.Command("sh", "-c", "ulimit "+limit+" && exec labelimg "+line).CombinedOutput()
	return string(out), err
}

func TestAWriteThatFailsMidStreamLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	said, err := limited("-f 100", "solve ../../samples/costs.npy --volume --max-memory 39MiB -o "+filepath.Join(folder, "labels.npy"))
	if left := brute.Must(os.ReadDir(folder)); err == nil || !strings.Contains(said, "cannot write") || len(left) > 0 {
		t.Errorf("%v: %s, and left %v", err, said, left)
	}
}

func TestAUlimitIsACeiling(t *testing.T) {
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("only Linux tells its limits, and an emulator or the race detector needs more addresses")
	}
	// All 4096 labels of every pixel would take gigabytes.
	said, err := limited("-v 2000000", "denoise ../../samples/shapes.png --levels 0:255:4096 --sigma 20 --weight 1 --prior potts -o "+filepath.Join(t.TempDir(), "out.png"))
	if err == nil || !strings.Contains(said, "ulimit -v leaves room for") || strings.Count(said, "\n") != 1 {
		t.Errorf("%v: %s", err, said)
	}
	// If each thread had a heap of the C library's, these would leave no addresses.
	t.Setenv("GOMAXPROCS", "24")
	if said, err := limited("-v 2400000", "segment ../../samples/object.png --scribbles ../../samples/strokes.png -o "+filepath.Join(t.TempDir(), "out.png")); err != nil {
		t.Errorf("with many threads: %v: %.300s", err, said)
	}
}
