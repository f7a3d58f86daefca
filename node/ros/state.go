//go:build ros

package ros

import (
	"os"
	"path/filepath"

	"github.com/ct-eskf/ct_eskf/internal/statefile"
	"github.com/ct-eskf/ct_eskf/node"
)

// launchVariable is set by the launch files, to a value that a respawned node shares with the one before it.
const launchVariable = "CTESKF_LAUNCH"

// keeper holds the files that keep the node's state. Each may be nil.
type keeper struct {
	onDisk     *statefile.Writer
	unlock     func()
	checkpoint *statefile.Checkpoint
}

// restore starts the node from the checkpoint of a run that has just ended, or else from the state file at a path, which may be empty.
func (t *transport) restore(params node.Params, path string) {
	k, launch := &t.keeper, os.Getenv(launchVariable)
	if path != "" {
		var err error
		if k.unlock, err = statefile.Lock(path); err != nil {
			t.warn(err.Error())
			path = ""
		}
	}
	if absolute, err := filepath.Abs(path); path != "" && err == nil {
		t.openCheckpoint(absolute)
	} else if launch != "" {
		t.openCheckpoint(launch + fullName(t.ros))
	}
	tryOut := func(data []byte) error { return node.New(params, node.Options{}).Restore(data) }
	var latest []byte
	if path != "" {
		file := statefile.Open(path, func(data []byte) error {
			err := tryOut(data)
			if err == nil {
				latest = data
			}
			return err
		}, t.warn)
		if file != nil {
			k.onDisk = file.InBackground(t.warn)
			t.log(node.Info, "keeping the state in "+file.Path())
		}
	}
	// A user who has removed or replaced the state file wants no older state back.
	if c := k.checkpoint; c != nil && (path == "" || latest != nil && c.Supersedes(path)) {
		if data := c.Read(); tryOut(data) == nil {
			latest = data
		}
	}
	if latest != nil {
		_ = t.node.Restore(latest) // it has been tried out
	} else {
		t.save(t.node.State()) // so that a checkpoint has a file to supersede
	}
}

func (t *transport) openCheckpoint(key string) {
	var err error
	if t.keeper.checkpoint, err = statefile.OpenCheckpoint(key); err != nil {
		t.warn(err.Error())
	}
}

func (t *transport) save(data []byte) {
	if t.keeper.onDisk != nil {
		t.keeper.onDisk.Offer(data)
	}
}

func (t *transport) writeCheckpoint() {
	k := &t.keeper
	if k.checkpoint == nil {
		return
	}
	if err := k.checkpoint.Write(t.node.State()); err != nil {
		t.warn(err.Error())
		k.checkpoint = nil
	}
}

// saveLast writes the last state, and lets go of the files.
func (t *transport) saveLast() {
	k := &t.keeper
	t.writeCheckpoint()
	if k.onDisk != nil {
		k.onDisk.Offer(t.node.State())
		k.onDisk.Close()
	}
	if k.unlock != nil {
		k.unlock()
	}
}
