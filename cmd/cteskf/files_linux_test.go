package main

import (
	"os"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/internal/statefile"
)

func TestAWriteThatFailsDuringTheRunSparesTheOthers(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(20)))
	var limit syscall.Rlimit
	check.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_000, Max: limit.Max}))
	defer func() { check.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	_, stderr := cteskf(t, 1, "replay drive.mcap -o large.csv -o large.mcap -o small.yaml")
	contains(t, stderr, "cannot write large.csv", "cannot write large.mcap")
	onlyFiles(t, "drive.mcap small.yaml")
}

func TestAStateThatANodeHoldsIsRefused(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	check.NoError(t, os.Symlink("state.yaml", "link.yaml"))
	unlock, err := statefile.Lock("state.yaml")
	check.NoError(t, err)
	for _, name := range []string{"state.yaml", "link.yaml"} {
		_, stderr := cteskf(t, 1, "replay drive.mcap -o t.csv --state "+name)
		contains(t, stderr, name+" is in use by a node")
	}
	unlock()
	onlyFiles(t, "drive.mcap link.yaml")
	cteskf(t, 0, "replay drive.mcap --state state.yaml")
}
