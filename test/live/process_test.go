//go:build linux

package live

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// patience only bounds a hang; no test measures time with it.
const patience = time.Minute

type process struct {
	t    testing.TB
	cmd  *exec.Cmd
	log  string
	done chan struct{}
}

func nodeProgram() string { return filepath.Join(workspace, "install/ct_eskf/lib/ct_eskf/cteskf_node") }

func start(t testing.TB, program string, args ...string) *process {
	t.Helper()
	log, err := os.CreateTemp(t.TempDir(), "log")
	check.NoError(t, err)
	defer log.Close()
	p := &process{t, exec.Command(program, args...), log.Name(), make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check.NoError(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // wait reads the status
		close(p.done)
	}()
	t.Cleanup(func() {
		_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGKILL)
		<-p.done
		if t.Failed() {
			output := p.output()
			t.Logf("%s said:\n%s", p.cmd, output[max(len(output)-3000, 0):])
		}
	})
	return p
}

func (p *process) output() string {
	data, err := os.ReadFile(p.log)
	check.NoError(p.t, err)
	return string(data)
}

// await returns once the process has printed text.
func (p *process) await(text string) *process {
	p.t.Helper()
	return p.awaitTimes(text, 1)
}

func (p *process) awaitTimes(text string, times int) *process {
	p.t.Helper()
	for deadline, ended := time.Now().Add(patience), false; strings.Count(p.output(), text) < times; {
		if ended || time.Now().After(deadline) {
			p.t.Fatalf("%s never said %q", p.cmd, text)
		}
		select {
		case <-p.done:
			ended = true
		case <-time.After(10 * time.Millisecond):
		}
	}
	return p
}

// end returns the output, once the process has ended.
func (p *process) end() string {
	p.t.Helper()
	select {
	case <-p.done:
	case <-time.After(patience):
		p.t.Fatalf("%s does not end", p.cmd)
	}
	return p.output()
}

// finish is wait(0) for a build, which takes as long as it takes.
func (p *process) finish() {
	p.t.Helper()
	<-p.done
	p.wait(0)
}

// wait is end, with the wanted status.
func (p *process) wait(status int) string {
	p.t.Helper()
	p.end()
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%s ended with %v, want status %d", p.cmd, p.cmd.ProcessState, status)
	}
	return p.output()
}

// signal reaches the whole process group, as Ctrl-C does.
func (p *process) signal(s syscall.Signal) *process {
	check.NoError(p.t, syscall.Kill(-p.cmd.Process.Pid, s))
	return p
}

func contains(t testing.TB, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

// eventually tries until something holds that waits on discovery.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); {
		if time.Now().After(deadline) {
			t.Fatalf("%s never came", what)
		}
	}
}
