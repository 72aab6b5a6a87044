package main

import (
	"context"
	"log"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"time"
)

var optimum = regexp.MustCompile(`Optimum: \d+ energy: (\S+)`)

// A proof is what a command of toulbar2 found. Its energy is NaN if it proved nothing.
type proof struct {
	command         string
	energy, seconds float64
}

func prove(ctx context.Context, command string) proof {
	words, started := strings.Fields(command), time.Now()
	said, _ := exec.CommandContext(ctx, words[0], append(words[1:], "model.LG")...).Output() // what it says tells
	p := proof{command, math.NaN(), time.Since(started).Seconds()}
	if found := optimum.FindSubmatch(said); found != nil {
		p.energy = number(string(found[1]))
	} else if ctx.Err() == nil {
		log.Panicf("%s ended without a proof: %s", command, said)
	}
	return p
}

// firstProof races two commands, each on a core.
func firstProof(one, other string) proof {
	ctx, cancel := context.WithTimeout(context.Background(), proofLimit)
	ended := make(chan proof)
	for _, command := range []string{one, other} {
		go func() { ended <- prove(ctx, command) }()
	}
	first := <-ended
	cancel()
	<-ended
	return first
}

// toulbar2 times the better of its default and -A on model.LG, and holds our optimum to its own.
func toulbar2(ours run) string {
	if _, err := exec.LookPath("toulbar2"); err != nil {
		return didNotRun
	}
	first := firstProof("toulbar2", "toulbar2 -A")
	if math.IsNaN(first.energy) { // more runs would only measure the limit
		return "toulbar2, with and without -A: no proof in " + duration(proofLimit.Seconds())
	}
	if ours.Optimal && math.Abs(first.energy-ours.Energy) > 1e-3 { // it prints three decimals
		log.Panicf("toulbar2 proves %g, and labelimg %g", first.energy, ours.Energy)
	}
	return first.command + ": optimal in " + duration(repeated(func() float64 { return prove(context.Background(), first.command).seconds }))
}
