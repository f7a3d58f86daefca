package statefile

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// checkpointLife is how long a checkpoint is of use.
const checkpointLife = time.Minute

// Checkpoint is a state in shared memory. That outlasts a crash of the node, and can be written ten times a second without wearing a card out.
type Checkpoint struct{ path string }

// OpenCheckpoint returns the one for a key, and removes those that other runs have left behind.
func OpenCheckpoint(key string) (*Checkpoint, error) { return openCheckpoint("/dev/shm", key) }

func openCheckpoint(memory, key string) (*Checkpoint, error) {
	folder := filepath.Join(memory, fmt.Sprintf("cteskf-%d", os.Getuid()))
	if err := makePrivate(folder); err != nil {
		return nil, checkpointError(folder, err)
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()).Abs() > checkpointLife {
			_ = os.Remove(filepath.Join(folder, entry.Name())) // a running node writes its own anew
		}
	}
	return &Checkpoint{filepath.Join(folder, fmt.Sprintf("%x", sha256.Sum256([]byte(key)))[:16])}, nil
}

// makePrivate makes a folder, or checks that no other user has made it first.
func makePrivate(folder string) error {
	if err := os.Mkdir(folder, 0o700); !errors.Is(err, os.ErrExist) {
		return err
	}
	info, err := os.Lstat(folder)
	if err != nil {
		return err
	}
	if owner, known := info.Sys().(*syscall.Stat_t); !known || int(owner.Uid) != os.Getuid() || info.Mode() != os.ModeDir|0o700 {
		return errors.New("it is not a folder of this user's alone")
	}
	return nil
}

func checkpointError(folder string, err error) error {
	return fmt.Errorf("cannot write in %s (%w), so after a crash the node would not go on in the same odom; mount a writable /dev/shm", folder, cmp.Or(errors.Unwrap(err), err))
}

// Read returns the content, or nil if there is none.
func (c *Checkpoint) Read() []byte {
	data, _ := (&File{c.path}).read()
	return data
}

// Supersedes reports whether it was written after a file, which nobody has thus replaced since.
func (c *Checkpoint) Supersedes(path string) bool {
	const lag = time.Second // of the last write to disk, at shutdown
	own, ownErr := os.Stat(c.path)
	other, otherErr := os.Stat(Resolve(path))
	return ownErr == nil && otherErr == nil && other.ModTime().Before(own.ModTime().Add(lag))
}

// Write replaces the content.
func (c *Checkpoint) Write(data []byte) error {
	temporary := c.path + ".tmp"
	err := os.WriteFile(temporary, data, 0o600)
	if err == nil {
		err = os.Rename(temporary, c.path)
	}
	if err != nil {
		return checkpointError(filepath.Dir(c.path), err)
	}
	return nil
}
