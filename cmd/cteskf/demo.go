package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

type demoFlags struct {
	params      paramFlags
	outputs     outputs
	seed        uint64
	save, truth string
	scenario    string
}

func demoCommand(c *console) *cobra.Command {
	var flags demoFlags
	command := &cobra.Command{
		Use:       "demo [SCENARIO]",
		Short:     "Simulate a drive, run it through the node and print the errors",
		Long:      demoHelp(),
		Example:   "  cteskf demo drone --output report.html\n  cteskf demo mower --save mower.mcap --truth truth.csv",
		ValidArgs: scenarioNames(),
		Args: func(command *cobra.Command, args []string) error {
			return flags.takeScenario(args, command.Flags().Changed("scenario"))
		},
		RunE: func(command *cobra.Command, _ []string) error { return runDemo(command.Context(), c, &flags) },
	}
	flags.params.addTo(command)
	flags.outputs.addTo(command)
	command.Flags().Uint64Var(&flags.seed, "seed", 1, "seed of the sensors' noise")
	command.Flags().StringVar(&flags.save, "save", "", "save the simulated bag as an .mcap `FILE`")
	command.Flags().StringVar(&flags.truth, "truth", "", "save the true track as a .csv `FILE`, for replay --reference")
	command.Flags().StringVar(&flags.scenario, "scenario", scenarios[0].name, "the scenario's `NAME`; the same as SCENARIO")
	return command
}

func demoHelp() string {
	return replay.Table(func(w io.Writer) {
		fmt.Fprint(w, "Simulate a drive, run it through the node and print its errors against the truth.\n\nScenarios:")
		for _, s := range scenarios {
			fmt.Fprintf(w, "\n  %s\t%s", s.name, s.summary)
		}
	})
}

func (f *demoFlags) takeScenario(args []string, flagGiven bool) error {
	if len(args) == 0 {
		return nil
	}
	if len(args) > 1 || flagGiven && args[0] != f.scenario {
		return fmt.Errorf("more than one scenario is named; give one of %s", strings.Join(scenarioNames(), ", "))
	}
	f.scenario = args[0]
	return nil
}

func runDemo(ctx context.Context, c *console, flags *demoFlags) error {
	chosen, err := scenarioNamed(flags.scenario)
	if err != nil {
		return err
	}
	params, err := flags.params.load(chosen.params...)
	if err != nil {
		return err
	}
	drive, files := chosen.drive(flags.seed), &flags.outputs
	events := replay.Events(drive.Events())
	job := replay.Job{Source: events, Topics: events.Topics(), Params: params, Name: flags.params.nodeName, Log: c.log}
	if _, err := replay.Choose(events, job.Topics, &job.Params, job.Name); err != nil {
		return err
	}
	files.Inputs = flags.params.files
	defer files.Discard()
	if err := files.attach(&job); err != nil {
		return err
	}
	if flags.save != "" {
		if err := saveBag(ctx, files, flags.save, &job); err != nil {
			return err
		}
	}
	if flags.truth != "" {
		if err := saveTruth(files, flags.truth, drive); err != nil {
			return err
		}
	}
	var errs score.Errors
	job.OnEstimate = append(job.OnEstimate, func(e *node.Estimate) error {
		errs = append(errs, score.Against(drive, e))
		return nil
	})
	status, err := job.Run(ctx)
	if err != nil {
		return err
	}
	outcome := resultOf("Simulated drive", status)
	var unwritten error
	outcome.wrote, unwritten = files.finish(outcome)
	c.result(chosen.describe(errs) + outcome.text() + flags.replayHint(chosen))
	return unwritten
}

func saveBag(ctx context.Context, files *outputs, path string, job *replay.Job) error {
	if filepath.Ext(path) != ".mcap" {
		return usageError{fmt.Errorf("--save %s: the bag is written as MCAP; end the name with .mcap", path)}
	}
	w, err := files.Create(path)
	if err != nil {
		return err
	}
	files.paths = append(files.paths, path)
	_, err = copyTopics(ctx, job.Source, job.Topics, w)
	return err
}

func saveTruth(files *outputs, path string, drive *sim.Drive) error {
	if filepath.Ext(path) != ".csv" {
		return usageError{fmt.Errorf("--truth %s: the true track is written as CSV; end the name with .csv", path)}
	}
	w, err := files.Create(path)
	if err != nil {
		return err
	}
	files.paths = append(files.paths, path)
	return drive.WriteTruth(w)
}

// replayHint gives the command for the saved bag, since replay leaves further sensors off unless they are named.
func (f *demoFlags) replayHint(s scenario) string {
	if f.save == "" {
		return ""
	}
	command := "cteskf replay " + f.save
	for _, assignment := range s.params {
		command += " -p " + assignment
	}
	if f.truth != "" {
		command += " --reference " + f.truth
	}
	return "Replay it with\n  " + command + "\n"
}
