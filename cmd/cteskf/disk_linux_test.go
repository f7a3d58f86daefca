package main

import (
	"os"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// A limit on file size fails a write just as a full disk does.
func TestFullDiskKeepsTheOldFile(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(20)))
	var limit syscall.Rlimit
	check.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	for _, name := range []string{"x.csv", "x.mcap"} {
		check.NoError(t, os.WriteFile(name, []byte("old"), 0o600))
		func() {
			check.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_000, Max: limit.Max}))
			defer func() { check.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
			_, stderr := cteskf(t, 1, "replay drive.mcap -o "+name)
			contains(t, stderr, "cannot write "+name)
		}()
		if read(t, name) != "old" {
			t.Errorf("%s was replaced", name)
		}
	}
	onlyFiles(t, "drive.mcap x.csv x.mcap")
}
