package statefile

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestACheckpointServesItsOwnKeyForAMinute(t *testing.T) {
	memory := t.TempDir()
	open := func(key string) *Checkpoint {
		c, err := openCheckpoint(memory, key)
		check.NoError(t, err)
		return c
	}
	c := open("a")
	check.NoError(t, c.Write([]byte("state")))
	if string(open("a").Read()) != "state" || open("b").Read() != nil {
		t.Error("the keys are mixed up")
	}
	onDisk := filepath.Join(memory, "state.yaml")
	check.NoError(t, os.WriteFile(onDisk, nil, 0o600))
	supersededAtFirst := c.Supersedes(onDisk)
	check.NoError(t, os.Chtimes(c.path, time.Time{}, time.Now().Add(-2*time.Minute)))
	if !supersededAtFirst || c.Supersedes(onDisk) || open("a").Read() != nil {
		t.Error("its age does not count")
	}
}

func TestACheckpointRefusesAFolderThatOthersCanWrite(t *testing.T) {
	memory := t.TempDir()
	c, err := openCheckpoint(memory, "a")
	check.NoError(t, err)
	check.NoError(t, os.Chmod(filepath.Dir(c.path), 0o777))
	if _, err := openCheckpoint(memory, "a"); err == nil {
		t.Error("it was taken")
	}
}
