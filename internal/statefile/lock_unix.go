//go:build unix

package statefile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"syscall"
)

// Lock keeps a second node from the file at a path, until unlock is called or the process ends.
// It fails only if another node has the file. Any other trouble shows when the file is read or written.
func Lock(path string) (unlock func(), err error) {
	f := File{Resolve(path)}
	_ = os.MkdirAll(filepath.Dir(f.path), 0o777)
	name := f.beside("lock")
	const attempts = 3 // some file systems count no links at all
	for attempt := 1; ; attempt++ {
		lock, err := os.OpenFile(name, os.O_CREATE|os.O_RDWR, 0o666)
		if err != nil {
			lock, err = os.Open(name) // another user's node may have made it
		}
		if err != nil {
			return func() {}, nil
		}
		if errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
			_ = lock.Close() // it holds no data
			return nil, fmt.Errorf("the state file %s is in use by another node, so this is a cold start, and no state is saved; give each node its own", f.path)
		}
		if !isUnlinked(lock) || attempt == attempts {
			return sync.OnceFunc(func() { _, _ = os.Remove(name), lock.Close() }), nil
		}
		_ = lock.Close() // its last holder removed it meanwhile, so it keeps nobody out
	}
}

func isUnlinked(file *os.File) bool {
	var info syscall.Stat_t
	return syscall.Fstat(int(file.Fd()), &info) == nil && info.Nlink == 0
}
