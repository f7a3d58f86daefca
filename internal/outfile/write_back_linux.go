package outfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// startWriteBack does not wait, and leaves any failure for Sync to report.
func startWriteBack(f *os.File) {
	_ = unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE)
}
