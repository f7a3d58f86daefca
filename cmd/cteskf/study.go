package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/internal/study"
)

type studyFlags struct {
	study.Options
	params paramFlags
	folder string
	start  float64
}

func studyCommand(c *console) *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use:   "study [FILE]...",
		Short: "Rerun the paper's experiments, on simulated drives or on a bag",
		Long: "Compare the EKF, the left-invariant, right-invariant and equivariant filters and the CT-ESKF\n" +
			"from large starting errors. " +
			"With a bag, the reference is a well-initialised run on that bag.",
		Example: "  cteskf study\n  cteskf study my_bag --start 440",
		RunE: func(command *cobra.Command, args []string) error {
			for _, name := range [][]string{{"params", "param", "node", "start"}, {"seed", "repeats"}}[min(len(args), 1)] {
				if command.Flags().Changed(name) {
					return usageError{fmt.Errorf("--%s applies only %s a bag; leave it out", name, []string{"with", "without"}[min(len(args), 1)])}
				}
			}
			if flags.Repeats < 1 || flags.Repeats > 1000 {
				return usageError{errors.New("--repeats must be from 1 to 1000")}
			}
			return runStudy(command.Context(), c, args, &flags)
		},
	}
	flags.params.addTo(command)
	command.Flags().BoolVar(&flags.Full, "full", false, "use the paper's drive lengths, IMU rates and 5° steps (slow)")
	command.Flags().IntVar(&flags.Repeats, "repeats", 2, "Monte Carlo runs for each starting error")
	command.Flags().Uint64Var(&flags.Seed, "seed", 1, "seed of the sensors' noise")
	command.Flags().StringVarP(&flags.folder, "output", "o", "study", "`FOLDER` for the table, CSV files and plots")
	command.Flags().Float64Var(&flags.start, "start", 0, "with a bag: start no earlier than `SECONDS` into it")
	return command
}

func runStudy(ctx context.Context, c *console, args []string, flags *studyFlags) error {
	if len(args) == 0 {
		return saveStudy(c, flags, func() (*study.Result, error) { return study.Simulated(ctx, flags.Options) })
	}
	return withRecording(ctx, c, args, &flags.params, func(r *input) error {
		return saveStudy(c, flags, func() (*study.Result, error) {
			return study.Recorded(ctx, r.job, time.Duration(flags.start*float64(time.Second)), flags.Options)
		})
	})
}

func saveStudy(c *console, flags *studyFlags, run func() (*study.Result, error)) error {
	if err := os.MkdirAll(flags.folder, 0o777); err != nil {
		return fmt.Errorf("%w; choose another --output", err)
	}
	flags.Progress = c.progress("studying")
	result, err := run()
	if err != nil {
		return err
	}
	contents, err := result.Files()
	if err != nil {
		return err
	}
	files := outfile.Set{Inputs: flags.params.files}
	defer files.Discard()
	for name, data := range contents {
		w, err := files.Create(filepath.Join(flags.folder, name))
		if err != nil {
			return err
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	if err := files.Commit(); err != nil {
		return err
	}
	c.result(fmt.Sprintf("%v\nThe table, CSV files and plots are in %s\n", result, flags.folder))
	return nil
}
