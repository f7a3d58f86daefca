package main

import (
	"fmt"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/statefile"
	"github.com/ct-eskf/ct_eskf/node"
)

// claimState refuses a --state that an output or a node would write too, and holds it until release is called.
func claimState(flags *replayFlags) (release func(), err error) {
	if flags.state == "" {
		return func() {}, nil
	}
	state := statefile.Resolve(flags.state)
	if slices.ContainsFunc(flags.outputs.paths, func(path string) bool { return outfile.Same(path, state) }) {
		return nil, usageError{fmt.Errorf("%s is both the state and an output; give each its own name", flags.state)}
	}
	if release, err = statefile.Lock(state); err != nil {
		return nil, fmt.Errorf("the state file %s is in use by a node or another replay; stop that, or give --state a copy", flags.state)
	}
	return release, nil
}

// attachState has a job start from the file that --state names. Once the job has run, save writes
// that file, and returns the line that announces it.
func attachState(c *console, flags *replayFlags, job *replay.Job) (save func() (string, error)) {
	nothing := func() (string, error) { return "", nil }
	if flags.state == "" {
		return nothing
	}
	restore := func(data []byte) error {
		err := node.New(job.Params, node.Options{}).Restore(data)
		if err == nil {
			job.State = data
		}
		return err
	}
	file := statefile.Open(flags.state, restore, func(text string) { c.log(node.Warning, text) })
	if file == nil {
		return nothing
	}
	var last []byte
	job.OnEnd = func(state []byte) { last = state }
	return func() (string, error) {
		if err := file.Write(last); err != nil {
			return "", err
		}
		return "  wrote " + file.Path() + "\n", nil
	}
}
