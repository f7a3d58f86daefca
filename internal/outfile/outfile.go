// Package outfile writes files that appear under their names only once they are whole.
package outfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
)

// Set is a group of files that are finished together.
type Set struct {
	// Inputs are the files that no output may replace.
	Inputs []string
	files  []*pending
}

type pending struct {
	*bufio.Writer
	file   *os.File
	path   string // as it was given
	target string // with links followed

	unsynced int // bytes
}

// writeBackBytes is how much is sent on to the disk at a time, so that the Sync at the end has little to wait for.
const writeBackBytes = 1 << 20

// Write names the final file in its errors, and not the temporary one.
func (p *pending) Write(b []byte) (int, error) {
	n, err := p.file.Write(b)
	if err != nil {
		_ = p.file.Truncate(0) // it is lost, and the others may need the room
	}
	if p.unsynced += n; p.unsynced >= writeBackBytes {
		p.unsynced = 0
		startWriteBack(p.file)
	}
	return n, cannotWrite(p.path, err)
}

func (p *pending) close() error {
	if err := p.Flush(); err != nil {
		return err
	}
	return cannotWrite(p.path, cmp.Or(p.file.Sync(), p.file.Close()))
}

func (p *pending) rename() error { return cannotWrite(p.path, os.Rename(p.file.Name(), p.target)) }

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w; choose a folder that exists, is writable and has room", path, cmp.Or(errors.Unwrap(err), err))
}

// Create starts a file under a temporary name beside path, or beside the file that it links to.
func (s *Set) Create(path string) (*bufio.Writer, error) {
	if err := s.check(path); err != nil {
		return nil, err
	}
	p := &pending{path: path, target: Follow(path)}
	temporary := inFolderOf(p.target, fmt.Sprintf(".cteskf-%016x.tmp", rand.Uint64()))
	var err error
	if p.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, cannotWrite(path, err)
	}
	p.Writer, s.files = bufio.NewWriterSize(p, 1<<16), append(s.files, p)
	return p.Writer, nil
}

func (s *Set) check(path string) error {
	for _, p := range s.files {
		if Same(p.path, path) {
			return fmt.Errorf("%s is given as an output twice; give it once", path)
		}
	}
	for _, input := range s.Inputs {
		if sameExisting(input, path) {
			return fmt.Errorf("%s is an input, and would be overwritten; choose another name", path)
		}
	}
	return checkReplaceable(path)
}

// Commit gives the files their names, once all of them are on disk.
func (s *Set) Commit() error { return commit(s.files) }

// CommitOne gives its name to the file that was created with a path, whatever becomes of the others.
func (s *Set) CommitOne(path string) error {
	return commit(slices.DeleteFunc(slices.Clone(s.files), func(p *pending) bool { return p.path != path }))
}

func commit(files []*pending) error {
	for _, step := range []func(*pending) error{(*pending).close, (*pending).rename} {
		for _, p := range files {
			if err := step(p); err != nil {
				return err
			}
		}
	}
	return nil
}

// Discard removes whatever has not been committed.
func (s *Set) Discard() {
	for _, p := range s.files {
		_, _ = p.file.Close(), os.Remove(p.file.Name()) // both fail after a commit
	}
}
