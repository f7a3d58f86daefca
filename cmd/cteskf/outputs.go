package main

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/outfile"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// format attaches a writer to a job, and returns what must be done once the job has run.
type format func(io.Writer, *replay.Job) (finish func(node.Status) error, err error)

var formats = map[string]format{".csv": rows(replay.CSV), ".tum": rows(replay.TUM), ".mcap": published, ".yaml": calibration}

func rows(start func(io.Writer) func(*node.Estimate) error) format {
	return func(w io.Writer, job *replay.Job) (func(node.Status) error, error) {
		job.OnEstimate = append(job.OnEstimate, start(w))
		return func(node.Status) error { return nil }, nil
	}
}

func published(w io.Writer, job *replay.Job) (func(node.Status) error, error) {
	writer, err := bag.NewWriter(w)
	if err != nil {
		return nil, err
	}
	job.OnPublish = append(job.OnPublish, writer.Write)
	return func(node.Status) error { return writer.Close() }, nil
}

func calibration(w io.Writer, job *replay.Job) (func(node.Status) error, error) {
	return func(status node.Status) error {
		params, err := replay.Calibrated(job.Params, status)
		if err == nil {
			_, err = io.WriteString(w, "# Written by cteskf. Each calibration is [value, sigma], and goes on being learned.\n"+replay.ParamFile(params))
		}
		return err
	}, nil
}

// outputs is the files that --output names.
type outputs struct {
	paths []string
	outfile.Set
	finishers []func(node.Status) error
}

func extensions() string { return strings.Join(slices.Sorted(maps.Keys(formats)), ", ") }

func (o *outputs) addTo(command *cobra.Command) {
	command.Flags().StringArrayVarP(&o.paths, "output", "o", nil, "write a `FILE` ("+extensions()+"); may be repeated")
	command.PreRunE = func(*cobra.Command, []string) error {
		for _, path := range o.paths {
			if formatOf(path) == nil {
				return usageError{fmt.Errorf("--output %s has no known extension; use one of %s", path, extensions())}
			}
		}
		return nil
	}
}

func formatOf(path string) format { return formats[strings.ToLower(filepath.Ext(path))] }

func (o *outputs) attach(job *replay.Job) error {
	for _, path := range o.paths {
		w, err := o.Create(path)
		if err != nil {
			return err
		}
		finish, err := formatOf(path)(w, job)
		if err != nil {
			return err
		}
		o.finishers = append(o.finishers, finish)
	}
	return nil
}

// finish completes the files, and returns the lines that announce them.
func (o *outputs) finish(status node.Status) (string, error) {
	for _, finish := range o.finishers {
		if err := finish(status); err != nil {
			return "", err
		}
	}
	var text strings.Builder
	for _, path := range o.paths {
		fmt.Fprintf(&text, "  wrote %s\n", path)
	}
	return text.String(), o.Commit()
}
