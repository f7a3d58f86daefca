package main

import (
	"context"
	"path/filepath"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/recording"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// input is an open recording, with its topics chosen.
type input struct {
	*recording.Recording
	name    string
	job     replay.Job
	choices []replay.Choice
	inputs  []string // files that must not be overwritten
}

// withRecording opens some files as one recording for the length of use, and then warns of any damage.
func withRecording(ctx context.Context, c *console, paths []string, flags *paramFlags, use func(*input) error) error {
	params, err := flags.load()
	if err != nil {
		return err
	}
	files, err := recording.Open(ctx, paths...)
	if err != nil {
		return err
	}
	defer files.Close()
	defer warnOfDamage(c, files)
	r := &input{Recording: files, name: filepath.Base(paths[0]), inputs: slices.Concat(flags.files, files.Paths)}
	r.job = replay.Job{Source: files, Topics: files.Topics, Params: params, Name: flags.nodeName}
	if r.choices, err = r.job.Fit(); err != nil {
		return err
	}
	r.job.Source = replay.ReadAhead{Source: files}
	return use(r)
}

func damageOf(files *recording.Recording) (findings []node.Finding) {
	for _, d := range files.Damage() {
		findings = append(findings, node.Finding{
			Code: "damaged-bag", Level: node.Warning, Topic: "the bag", Cause: d.Cause, Cure: d.Cure,
		})
	}
	return findings
}

func warnOfDamage(c *console, files *recording.Recording) {
	for _, f := range damageOf(files) {
		c.log(f.Level, f.String())
	}
}

func (r *input) describeTopics() string {
	return replay.DescribeChoices(r.choices, r.Topics, r.job.Offers()) + r.job.DescribeFit()
}

func (r *input) progress(c *console, label string) func(time.Duration) {
	show := c.progress(label)
	return func(now time.Duration) { show(float64(now-r.Start) / float64(max(r.End-r.Start, 1))) }
}
