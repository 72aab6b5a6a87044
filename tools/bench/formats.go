package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/tools/brute"
)

// formats times reading a volume into memory, beside each format's own library. PEERS names the command that runs tools/peers/large.py.
func formats() {
	script := strings.Fields(os.Getenv("PEERS"))
	if len(script) == 0 {
		fmt.Println("The formats need PEERS, which make bench sets.")
		return
	}
	command := exec.Command(script[0], append(script[1:], brute.Must(os.Getwd()))...)
	command.Stderr = os.Stderr
	said := brute.Must(command.Output())
	heading("File", "Read in", "Its library", "Ratio", "Peak of `convert --max-memory 64MiB`")
	for line := range strings.Lines(string(said)) {
		words := strings.Fields(line)
		ours := median(func() float64 { return secondsToRead(words[0]) })
		theirs := brute.Must(strconv.ParseFloat(words[2], 64))
		row(words[0], duration(ours), words[1]+" "+duration(theirs), fmt.Sprintf("%.2f", ours/theirs), measure("convert "+words[0]+" -o out.nii --max-memory 64MiB").peak())
	}
}

func secondsToRead(name string) float64 {
	started, file := time.Now(), brute.Must(os.Open(name))
	defer func() { brute.Check(file.Close()) }()
	var contents *io.SectionReader
	if info := brute.Must(file.Stat()); !info.IsDir() {
		contents = io.NewSectionReader(file, 0, info.Size())
	}
	v := brute.Must(pictures.OpenVolume(contents, pictures.VolumeOptions{Folder: os.DirFS(name)}))
	brute.Must(v.Read(v.Bounds()))
	return time.Since(started).Seconds()
}
