//go:build unix

package main

import (
	"bufio"
	"bytes"
	"image"
	"image/png"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/labelimg/labelimg/tools/brute"
)

func bodyOf(response *http.Response, err error) string {
	brute.Check(err)
	defer func() { brute.Check(response.Body.Close()) }()
	return string(brute.Must(io.ReadAll(response.Body)))
}

func TestPaintKeepsItsStrokesThroughSignals(t *testing.T) {
	for signal, want := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143, syscall.SIGKILL: -1} {
		folder := t.TempDir()
		strokes := filepath.Join(folder, "strokes.png")
		cmd := exec.CommandContext(t.Context(), "labelimg", "paint", "../../samples/phantom.png", "--no-browser", "--scribbles-out", strokes, "-o", filepath.Join(folder, "labels.png"))
		stdout := bufio.NewReader(brute.Must(cmd.StdoutPipe()))
		brute.Check(cmd.Start())
		url := strings.TrimSpace(brute.Must(stdout.ReadString('\n')))
		state := bodyOf(http.Post(url+"stroke", "application/json", strings.NewReader(`{"label": 3, "size": 1, "points": [[9, 7]]}`)))
		for signal == syscall.SIGKILL && strings.Contains(state, `"kept":false`) { // a kill leaves no time to finish
			time.Sleep(time.Millisecond)
			state = bodyOf(http.Get(url + "state"))
		}
		brute.Check(cmd.Process.Signal(signal))
		rest := brute.Must(io.ReadAll(stdout))
		_ = cmd.Wait()
		kept := brute.Must(png.Decode(bytes.NewReader(brute.Must(os.ReadFile(strokes))))).(*image.Paletted)
		if cmd.ProcessState.ExitCode() != want || len(rest) > 0 || kept.ColorIndexAt(9, 7) != 3 || len(brute.Must(os.ReadDir(folder))) != 1 {
			t.Errorf("%v: status %d, output %q, label %d", signal, cmd.ProcessState.ExitCode(), rest, kept.ColorIndexAt(9, 7))
		}
	}
}

func TestPaintHandsItsURLToTheBrowser(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the stand-in is for xdg-open")
	}
	folder := t.TempDir()
	opened := filepath.Join(folder, "opened")
	brute.Check(syscall.Mkfifo(opened, 0o600))
	brute.Check(os.WriteFile(filepath.Join(folder, "xdg-open"), []byte("#!/bin/sh\necho noise\necho \"$1\" >\"$OPENED\"\n"), 0o700))
	cmd := exec.Command("labelimg", "paint", "../../samples/phantom.png", "--scribbles-out", filepath.Join(folder, "strokes.png"), "-o", filepath.Join(folder, "labels.png"))
	var stdout strings.Builder
	cmd.Env, cmd.Stdout = append(os.Environ(), "PATH="+folder, "OPENED="+opened), &stdout
	brute.Check(cmd.Start())
	url := string(brute.Must(os.ReadFile(opened)))
	brute.Check(cmd.Process.Signal(syscall.SIGTERM))
	if _ = cmd.Wait(); stdout.String() != url || !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Errorf("it printed %q, and opened %q", stdout.String(), url)
	}
}
