package main

import (
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestUnderNohupAHangUpStopsNothing(t *testing.T) {
	const commandLine = "CTESKF_TEST_COMMAND_LINE"
	if line := os.Getenv(commandLine); line != "" {
		os.Args = strings.Fields(line)
		main()
	}
	program, err := os.Executable()
	check.NoError(t, err)
	inFolderWithTruth(t, 10)
	check.NoError(t, syscall.Mkfifo("pipe", 0o600))
	var output strings.Builder
	child := exec.CommandContext(t.Context(), "nohup", program, "-test.run", t.Name())
	child.Env = append(os.Environ(), commandLine+"=cteskf replay drive.mcap --reference pipe -o t.csv")
	child.Stdout, child.Stderr = &output, &output
	check.NoError(t, child.Start())
	// The pipe opens once the child reads it, so the signal comes in the midst of its work.
	pipe, err := os.OpenFile("pipe", os.O_WRONLY, 0)
	check.NoError(t, err)
	check.NoError(t, child.Process.Signal(syscall.SIGHUP))
	_, err = pipe.WriteString(read(t, "antenna.csv"))
	check.NoError(t, err)
	check.NoError(t, pipe.Close())
	if err := child.Wait(); err != nil {
		t.Fatalf("%v:\n%s", err, &output)
	}
	contains(t, output.String(), "wrote t.csv")
}

func TestOtherwiseAHangUpInterrupts(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests run under nohup")
	}
	ctx := untilInterrupted()
	check.NoError(t, syscall.Kill(os.Getpid(), syscall.SIGHUP))
	<-ctx.Done() // a signal that is not caught ends the tests instead
}
