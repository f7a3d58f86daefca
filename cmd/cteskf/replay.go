package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/replay"
)

type replayFlags struct {
	params          paramFlags
	outputs         outputs
	smooth, outages bool
	outageStart     float64
}

func replayCommand(c *console) *cobra.Command {
	var flags replayFlags
	command := &cobra.Command{
		Use:   "replay BAG",
		Short: "Run a ROS 2 bag through the node",
		Long: "Run a ROS 2 bag through the node, and say what was used, rejected and learned.\n" +
			"BAG is a bag's folder, its metadata.yaml, or one .mcap or .db3 file.",
		Example: "  cteskf replay my_bag --output track.csv\n  cteskf replay my_bag --params robot.yaml -p imu.topic:=/imu/raw",
		Args:    oneBag,
		RunE: func(command *cobra.Command, args []string) error {
			if !(flags.outageStart >= 0 && flags.outageStart < 1e9) {
				return usageError{fmt.Errorf("--outage-start is %g; give the seconds into the bag, from 0 on", flags.outageStart)}
			}
			return withRecording(command.Context(), c, args[0], &flags.params, func(r *recording) error {
				return runReplay(command.Context(), c, r, &flags)
			})
		},
	}
	flags.params.addTo(command)
	flags.outputs.addTo(command)
	command.Flags().BoolVar(&flags.smooth, "smooth", false, "use the whole drive for every pose")
	command.Flags().BoolVar(&flags.outages, "outages", false, "also withhold GNSS for 30 s at a time, and print the drift")
	command.Flags().Float64Var(&flags.outageStart, "outage-start", 100, "`SECONDS` into the bag at which the first outage starts")
	return command
}

func runReplay(ctx context.Context, c *console, r *recording, flags *replayFlags) error {
	files, job := &flags.outputs, r.job
	files.Inputs, job.Smooth = r.inputs, flags.smooth
	defer files.Discard()
	if err := files.attach(&job); err != nil {
		return err
	}
	c.result(replay.DescribeChoices(r.choices, r.Topics))
	job.Log, job.OnProgress = c.log, r.progress(c, "replaying")
	status, err := job.Run(ctx)
	if err != nil {
		return err
	}
	outcome, drift := result{name: r.name, status: status}, ""
	outcome.status.Findings = slices.Concat(status.Findings, r.damage())
	var unscored error // no reason to lose the files
	if flags.outages {
		switch outages, err := job.Outages(ctx, time.Duration(flags.outageStart*float64(time.Second))); {
		case errors.Is(err, replay.ErrNoOutage):
			unscored = err
		case err != nil:
			return err
		default:
			outcome.outages, drift = &outages, outages.String()
		}
	}
	wrote, err := files.finish(outcome)
	if err != nil {
		return err
	}
	c.result(drift + replay.DescribeStatus(outcome.status) + wrote)
	return unscored
}
