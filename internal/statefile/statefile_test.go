package statefile

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node"
)

func stateAt(t *testing.T, datum string) []byte {
	params := node.DefaultParams()
	check.NoError(t, params.Set("datum", datum))
	return node.New(params, node.Options{}).State()
}

func open(path string) (file *File, warnings string) {
	file = Open(path, node.New(node.DefaultParams(), node.Options{}).Restore, func(text string) { warnings += text })
	return file, warnings
}

func content(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	check.NoError(t, err)
	return string(data)
}

func TestAFirstStartMakesItsFolderInHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	file, warnings := open("~/.ros/state.yaml")
	check.NoError(t, file.Write([]byte("x")))
	if warnings != "" || content(t, filepath.Join(home, ".ros/state.yaml")) != "x" {
		t.Errorf("warned %q", warnings)
	}
}

func TestADamagedFileIsKeptAsideAndAForeignOneLeftAlone(t *testing.T) {
	path, whole := filepath.Join(t.TempDir(), "state.yaml"), stateAt(t, "[1, 2, 3]")
	for i, aside := range []string{".damaged", ".damaged2"} {
		cut := whole[:len(whole)-2-i]
		check.NoError(t, os.WriteFile(path, cut, 0o600))
		if file, warnings := open(path); file == nil || !strings.Contains(warnings, "is damaged") || content(t, path+aside) != string(cut) {
			t.Errorf("got %v and %q", file, warnings)
		}
	}
	check.NoError(t, os.WriteFile(path, []byte("/**:\n"), 0o600))
	for path, want := range map[string]string{path: "is not a state file", t.TempDir(): "is not a regular file"} {
		if file, warnings := open(path); file != nil || !strings.Contains(warnings, want) {
			t.Errorf("got %v and %q", file, warnings)
		}
	}
}

func TestASlowDiskHoldsNothingUpAndAFailureIsSaidOnce(t *testing.T) {
	began, release := make(chan struct{}, 100), make(chan struct{})
	var written []byte
	var warnings []string
	w := newWriter(func(data []byte) error {
		began <- struct{}{}
		<-release
		written = append(written, data...)
		return errors.New("full")
	}, func(text string) { warnings = append(warnings, text) })
	w.Offer([]byte{0})
	<-began
	for i := range byte(100) {
		w.Offer([]byte{i})
	}
	close(release)
	w.Close()
	if !bytes.Equal(written, []byte{0, 99}) || !slices.Equal(warnings, []string{"full"}) {
		t.Errorf("wrote %v, and warned %q", written, warnings)
	}
}

// The victim does nothing but write, so every kill falls within a write.
func TestAHundredKillsNeverSpoilTheFile(t *testing.T) {
	check.Slow(t)
	const victim = "CTESKF_STATE_VICTIM"
	if path := os.Getenv(victim); path != "" {
		file, states := &File{path}, [][]byte{stateAt(t, "[1, 2, 3]"), stateAt(t, "[47.123456789, 8.123456789, 450.5]")}
		for i := 0; ; i++ {
			check.NoError(t, file.Write(states[i%2]))
			_ = os.Stdout.Close() // tells the test that there is a file
		}
	}
	folder := t.TempDir()
	path := filepath.Join(folder, "state.yaml")
	for i := range 100 {
		writer := exec.Command(os.Args[0], "-test.run", t.Name())
		writer.Env = append(os.Environ(), victim+"="+path)
		output, err := writer.StdoutPipe()
		check.NoError(t, err)
		check.NoError(t, writer.Start())
		_, _ = output.Read(make([]byte, 1)) // ends with the first write
		time.Sleep(time.Duration(i) * 37 * time.Microsecond)
		check.NoError(t, writer.Process.Kill())
		if err := writer.Wait(); err == nil || writer.ProcessState.Exited() {
			t.Fatalf("the writer ended by itself: %v", err)
		}
		if _, warnings := open(path); warnings != "" || !strings.Contains(content(t, path), "datum") {
			t.Fatalf("after %d kills: %s", i+1, warnings)
		}
	}
	left, err := os.ReadDir(folder)
	check.NoError(t, err)
	check.Below(t, "files left", float64(len(left)), 3)
}
