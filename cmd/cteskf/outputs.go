package main

import (
	"bufio"
	"errors"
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
type format func(io.Writer, *replay.Job) (finish func(result) error, err error)

var formats = map[string]format{".csv": rows(replay.CSV), ".tum": rows(replay.TUM), ".mcap": published, ".yaml": calibration, ".geojson": geoJSON, ".html": page}

func rows(start func(io.Writer, *replay.Survey) func(*node.Estimate) error) format {
	return func(w io.Writer, job *replay.Job) (func(result) error, error) {
		add, finish := replay.WriteBehind(start(w, job.Survey))
		job.Survey.OnPose = append(job.Survey.OnPose, add)
		return func(result) error { return finish() }, nil
	}
}

func published(w io.Writer, job *replay.Job) (func(result) error, error) {
	writer, err := bag.NewWriter(w)
	if err != nil {
		return nil, err
	}
	job.OnPublish = append(job.OnPublish, writer.Write)
	job.Survey.PublishTo(writer.Write)
	return func(result) error {
		var err error
		if datum := job.Survey.Datum(); datum != nil {
			err = writer.WriteMetadata("datum", datum.Fields())
		}
		return errors.Join(err, writer.Close())
	}, nil
}

func calibration(w io.Writer, job *replay.Job) (func(result) error, error) {
	return func(r result) error {
		params, err := replay.Calibrated(job.Params, r.status)
		if err != nil {
			return err
		}
		head := "# Written by cteskf. Each calibration is [value, standard deviation]: the filter starts there, and goes on learning.\n"
		if datum := job.Survey.Datum(); datum != nil {
			head += datum.Comment() // as a parameter it would tie the robot to this site
		}
		_, err = io.WriteString(w, head+job.ParamFile(params))
		return err
	}, nil
}

func geoJSON(w io.Writer, job *replay.Job) (func(result) error, error) {
	track := &replay.GeoJSON{Writer: w, Survey: job.Survey}
	job.Survey.OnPose = append(job.Survey.OnPose, track.Add)
	return func(result) error { return track.Close() }, nil
}

// outputs is the files that --output names.
type outputs struct {
	paths []string
	outfile.Set
	finishers map[string]func(result) error // by path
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

// lateErrors keeps one file's failure from ending the run. The error comes back when that file is committed.
type lateErrors struct{ file *bufio.Writer }

func (l lateErrors) Write(b []byte) (int, error) {
	_, _ = l.file.Write(b)
	return len(b), nil
}

// attach refuses a name that cannot be written, while no work is lost by that.
func (o *outputs) attach(job *replay.Job) error {
	if job.Survey == nil {
		job.Survey = new(replay.Survey)
	}
	o.finishers = map[string]func(result) error{}
	for _, path := range o.paths {
		w, err := o.Create(path)
		if err != nil {
			return err
		}
		if o.finishers[path], err = formatOf(path)(lateErrors{w}, job); err != nil {
			return err
		}
	}
	return nil
}

// finish completes every file that it can. It returns the lines that announce those, and the errors of the rest.
func (o *outputs) finish(r result) (wrote string, err error) {
	for _, path := range o.paths {
		if failure := o.finishOne(path, r); failure != nil {
			err = errors.Join(err, failure)
		} else {
			wrote += "  wrote " + path + "\n"
		}
	}
	return wrote, err
}

func (o *outputs) finishOne(path string, r result) error {
	if finish := o.finishers[path]; finish != nil {
		if err := finish(r); err != nil {
			return fmt.Errorf("cannot make %s: %w", path, err)
		}
	}
	return o.CommitOne(path)
}
