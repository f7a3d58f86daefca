// Package statefile keeps a node's state on disk, so that the file is whole at every instant.
package statefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/node"
)

// maxBytes is far more than any state takes; docs/limits.md states it.
const maxBytes = 1 << 20

// File is a state file that is ours to write.
type File struct{ path string }

// Open hands the file at a path, where ~ is the home folder, to a node's Restore. What is amiss goes to warn,
// and the node then starts cold. It returns nil if there is something at the path that must not be overwritten.
func Open(path string, restore func(data []byte) error, warn func(text string)) *File {
	f := &File{Resolve(path)}
	data, err := f.read()
	if errors.Is(err, fs.ErrNotExist) {
		return f
	}
	if err == nil {
		err = restore(data)
	}
	// Copying through a shell or an editor can drop the last newline. The checksum tells whether more was lost.
	if errors.Is(err, node.ErrDamagedState) && restore(append(data, '\n')) == nil {
		return f
	}
	if err == nil {
		return f
	}
	if errors.Is(err, node.ErrDamagedState) {
		if aside := f.unusedName(); os.Rename(f.path, aside) == nil {
			warn(fmt.Sprintf("the state file %s is damaged, so this is a cold start; it has been kept as %s", f.path, aside))
			return f
		}
	}
	warn(fmt.Sprintf("the state file %s %v, so this is a cold start, and no state is saved; remove it, or name another file", f.path, err))
	return nil
}

// Resolve returns the file that a path stands for. It expands ~, and follows a link, which a rename would replace.
func Resolve(path string) string {
	if rest, inHome := strings.CutPrefix(path, "~/"); inHome {
		if home, err := os.UserHomeDir(); err == nil {
			path = filepath.Join(home, rest)
		}
	}
	target, _ := filepath.EvalSymlinks(path)
	return cmp.Or(target, outfile.Follow(path))
}

func (f *File) read() ([]byte, error) {
	if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("is not a regular file")
	}
	file, err := os.Open(f.path)
	if err != nil {
		return nil, fmt.Errorf("cannot be read (%w)", errors.Unwrap(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes))
	if err != nil {
		return nil, fmt.Errorf("cannot be read (%w)", errors.Unwrap(err))
	}
	return data, nil
}

func (f *File) unusedName() string {
	name := f.path + ".damaged"
	for i := 2; ; i++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprintf("%s.damaged%d", f.path, i)
	}
}

// Path returns where the file is.
func (f *File) Path() string { return f.path }

// Write replaces the file's content.
func (f *File) Write(data []byte) error {
	if err := f.replace(data); err != nil {
		return fmt.Errorf("cannot write the state file %s: %w; choose a folder that is writable and has room", f.path, cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

// beside returns the name of a hidden file that goes with this one.
func (f *File) beside(kind string) string {
	return filepath.Join(filepath.Dir(f.path), "."+filepath.Base(f.path)+".cteskf-"+kind)
}

func (f *File) replace(data []byte) error {
	folder := filepath.Dir(f.path)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	// The name is always the same, so that a killed process leaves no more than one such file.
	temporary, err := os.Create(f.beside("tmp"))
	if err != nil {
		return err
	}
	defer temporary.Close()
	if _, err := temporary.Write(data); err != nil {
		return err
	}
	if err := cmp.Or(temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	if err := os.Rename(temporary.Name(), f.path); err != nil {
		return err
	}
	if entries, err := os.Open(folder); err == nil {
		defer entries.Close()
		_ = entries.Sync() // makes the rename outlast a loss of power, where the system can
	}
	return nil
}
