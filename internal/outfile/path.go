package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Follow returns the file that a symbolic link stands for, even if that has yet to be made, or else the path.
// A rename onto the link would replace the link itself.
func Follow(path string) string {
	const mostLinks = 40 // as in Linux, so that a loop ends
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = inFolderOf(path, target)
		}
		path = target
	}
	return path
}

// inFolderOf does not clean the path, since ".." after a linked folder is not the folder before it.
func inFolderOf(path, name string) string {
	folder, _ := filepath.Split(path)
	return folder + name
}

// Same reports whether two paths name one file, which need not exist yet.
func Same(a, b string) bool {
	a, b = Follow(a), Follow(b)
	return sameExisting(a, b) || filepath.Base(a) == filepath.Base(b) && sameExisting(inFolderOf(a, "."), inFolderOf(b, "."))
}

func sameExisting(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// checkReplaceable refuses what a plain write would not replace, but a rename would.
func checkReplaceable(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return cannotWrite(path, err)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a regular file; choose another name", path)
	case info.Mode().Perm()&0o222 == 0 || deniesWriting(path): // root is denied nothing
		return fmt.Errorf("%s is read-only; make it writable, or choose another name", path)
	}
	return nil
}

func deniesWriting(path string) bool {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = file.Close() // nothing was written
	}
	return errors.Is(err, fs.ErrPermission)
}
