// Command cteskf runs the ct_eskf node on recorded and simulated drives. It needs no ROS.
package main

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"
)

// version is that of package.xml.
const version = "0.1.0"

func main() {
	os.Exit(run(untilInterrupted(), os.Args[1:], os.Stdout, os.Stderr))
}

// usageError is a mistake on the command line.
type usageError struct{ error }

// errWarned ends a run under --strict that has its result, and has printed a warning.
var errWarned = errors.New("--strict: the run has warnings; see them above")

// run returns the exit status: 0 for a result, 1 for a failure, 2 for wrong usage, 3 for warnings under --strict.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := &console{out: stdout, err: stderr}
	root := &cobra.Command{
		Use:           "cteskf",
		Short:         "Fuse IMU, GNSS and wheel odometry from ROS bags, autopilot logs and tables, without ROS",
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	parsed := false
	root.PersistentPreRun = func(*cobra.Command, []string) { parsed = true }
	root.AddCommand(convertCommand(c), demoCommand(c), inspectCommand(c), migrateCommand(c), replayCommand(c), studyCommand(c))
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil && c.failure == nil:
		return 0
	case err == nil || errors.Is(err, errWarned) && c.failure != nil:
		c.say("cteskf: cannot print the result: %v", c.failure)
	case errors.Is(err, errWarned):
		c.say("cteskf: %v", err)
		return 3
	case errors.Is(err, context.Canceled):
		c.say("cteskf: interrupted; no file was written")
	case !parsed || errors.As(err, new(usageError)):
		c.say("cteskf: %v\nSee '%s --help'.", err, command.CommandPath())
		return 2
	default:
		c.say("cteskf: %v", err)
	}
	return 1
}

func someFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("give one bag (a folder, or an .mcap, .db3 or .bag file), autopilot's log or table, or several to be merged by time")
	}
	return nil
}
