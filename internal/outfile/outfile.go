// Package outfile writes files that appear under their names only once they are whole.
package outfile

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Set is a group of files that are finished together.
type Set struct {
	// Inputs are the files that no output may replace.
	Inputs []string
	files  []*pending
}

type pending struct {
	*bufio.Writer
	file *os.File
	path string
}

// Write names the final file in its errors, and not the temporary one.
func (p *pending) Write(b []byte) (int, error) {
	n, err := p.file.Write(b)
	return n, p.failed(err)
}

func (p *pending) failed(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w; choose a folder that exists, is writable and has room", p.path, err)
}

// Create starts a file under a temporary name beside path.
func (s *Set) Create(path string) (*bufio.Writer, error) {
	if err := s.check(path); err != nil {
		return nil, err
	}
	p := &pending{path: path}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".cteskf-%016x.tmp", rand.Uint64()))
	var err error
	if p.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, p.failed(err)
	}
	p.Writer, s.files = bufio.NewWriterSize(p, 1<<16), append(s.files, p)
	return p.Writer, nil
}

func (s *Set) check(path string) error {
	for _, p := range s.files {
		if filepath.Base(p.path) == filepath.Base(path) && same(filepath.Dir(p.path), filepath.Dir(path)) {
			return fmt.Errorf("%s is given as an output twice; give it once", path)
		}
	}
	for _, input := range s.Inputs {
		if same(input, path) {
			return fmt.Errorf("%s is an input, and would be overwritten; choose another name", path)
		}
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; choose another name", path)
	}
	return nil
}

func same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Commit gives the files their names, once all of them are on disk.
func (s *Set) Commit() error {
	for _, p := range s.files {
		if err := p.Flush(); err != nil {
			return err
		}
		for _, step := range []func() error{p.file.Sync, p.file.Close} {
			if err := step(); err != nil {
				return p.failed(err)
			}
		}
	}
	for _, p := range s.files {
		if err := os.Rename(p.file.Name(), p.path); err != nil {
			return p.failed(err)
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
