package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rival"
)

type replayFlags struct {
	params          paramFlags
	outputs         outputs
	reference       referenceFlags
	survey          surveyFlags
	compare         compareFlags
	state           string
	smooth, outages bool
	json, strict    bool
	outageStart     float64
}

func replayCommand(c *console) *cobra.Command {
	var flags replayFlags
	command := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Run a bag through the node",
		Long: "Run a recording through the node, and say what was used, rejected and learned.\n" +
			"FILE is a bag's folder, its metadata.yaml, one .mcap, .db3 or .bag file, a PX4 or ArduPilot log, or a table. Several are merged by time.",
		Example: "  cteskf replay my_bag --output track.csv\n  cteskf replay my_bag --params robot.yaml -p imu.topic:=/imu/raw\n" +
			"  cteskf replay my_bag --reference truth.csv --outages\n  cteskf replay my_bag --compare /odometry/global\n  cteskf replay my_bag --json --strict > result.json",
		Args: someFiles,
		RunE: func(command *cobra.Command, args []string) error {
			if !(flags.outageStart >= 0 && flags.outageStart < 1e9) {
				return usageError{fmt.Errorf("--outage-start is %g; give the seconds into the bag, from 0 on", flags.outageStart)}
			}
			if err := errors.Join(flags.reference.check(command), flags.survey.check(command), flags.compare.check(command)); err != nil {
				return err
			}
			c.onlyJSON = flags.json
			err := withRecording(command.Context(), c, args, &flags.params, func(r *input) error {
				return runReplay(command.Context(), c, r, &flags)
			})
			if err == nil && flags.strict && len(c.warnings) > 0 {
				return errWarned
			}
			return err
		},
	}
	flags.params.addTo(command)
	flags.outputs.addTo(command)
	flags.reference.addTo(command)
	flags.compare.addTo(command)
	flags.survey.addTo(command)
	command.Flags().StringVar(&flags.state, "state", "", "start from the state in `FILE`, if it exists, and leave the last state there")
	command.Flags().BoolVar(&flags.smooth, "smooth", false, "run a smoother, so that every pose also uses later data")
	command.Flags().BoolVar(&flags.outages, "outages", false, "also withhold GNSS for 30 s at a time, and print the drift")
	command.Flags().Float64Var(&flags.outageStart, "outage-start", 100, "`SECONDS` into the bag at which the first outage starts")
	command.Flags().BoolVar(&flags.json, "json", false, "print the result as JSON, for scripts")
	command.Flags().BoolVar(&flags.strict, "strict", false, "exit with status 3 if there was a warning")
	return command
}

func runReplay(ctx context.Context, c *console, r *input, flags *replayFlags) error {
	if err := flags.reference.load(r); err != nil {
		return err
	}
	if r.job.Reference != nil {
		for _, note := range r.job.Reference.Notes {
			c.say("warning: %s", note)
		}
	}
	files, job := &flags.outputs, r.job
	files.Inputs, job.Smooth = r.inputs, flags.smooth
	defer files.Discard()
	if err := flags.survey.apply(c, r, &job, files); err != nil {
		return err
	}
	contest, err := flags.compare.attach(r, &job)
	if err != nil {
		return err
	}
	if err := files.attach(&job); err != nil {
		return err
	}
	release, err := claimState(flags)
	if err != nil {
		return err
	}
	defer release()
	saveState := attachState(c, flags, &job)
	if !flags.json {
		c.result(r.describeTopics())
	}
	job.Log, job.OnProgress = c.log, r.progress(c, "replaying")
	status, err := job.Run(ctx)
	if err != nil {
		return err
	}
	job.OnEnd = nil // the scores' runs withhold data
	outcome := resultOf(r.name, status, slices.Concat(r.remapped, fileFindings(r.Recording))...)
	outcome.setup, outcome.smoothed = r.job.Setup(r.Recording, r.choices), job.Smooth
	outcome.track = job.Survey.Summary()
	unscored := cmp.Or(addScores(ctx, job, flags, &outcome), addRival(contest, &outcome))
	// A run that cannot be scored is no reason to lose the files.
	if unscored != nil && !errors.Is(unscored, replay.ErrNoOutage) && !errors.Is(unscored, replay.ErrUnfit) && !errors.Is(unscored, rival.ErrUnfit) {
		return unscored
	}
	wrote, unwritten := files.finish(outcome)
	saved, unsaved := saveState()
	outcome.wrote = wrote + saved
	return errors.Join(unwritten, unsaved, unscored, show(c, outcome, flags.json))
}

func show(c *console, outcome result, asJSON bool) error {
	if asJSON {
		return c.json(outcome.document(c.warnings))
	}
	c.result(outcome.text())
	return nil
}

// addScores adds the scores that were asked for to a result, as far as it gets.
func addScores(ctx context.Context, job replay.Job, flags *replayFlags, to *result) error {
	if job.Reference != nil {
		comparison, err := job.Compare(ctx)
		if err != nil {
			return err
		}
		to.comparison = &comparison
	}
	if flags.outages {
		outages, err := job.Outages(ctx, time.Duration(flags.outageStart*float64(time.Second)))
		if err != nil {
			return err
		}
		to.outages = &outages
	}
	return nil
}
