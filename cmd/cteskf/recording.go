package main

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/recording"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/node"
)

// input is an open recording, with its topics chosen.
type input struct {
	*recording.Recording
	cut      recording.Cut // what is replayed of it
	name     string
	job      replay.Job
	choices  []replay.Choice
	remapped []node.Finding // of topics that a migrated file names and the recording lacks
	inputs   []string       // files that must not be overwritten
}

// withRecording opens some files as one recording for the length of use, and then warns of any damage.
func withRecording(ctx context.Context, c *console, paths []string, flags *paramFlags, use func(*input) error) error {
	files, params, err := openRecording(ctx, paths, flags)
	if err != nil {
		return err
	}
	defer files.Close()
	defer warnOfFiles(c, files)
	r := &input{Recording: files, name: filepath.Base(paths[0]), inputs: slices.Concat(flags.files, files.Paths)}
	r.cut = recording.Cut{Whole: files, From: math.MinInt64, To: math.MaxInt64}
	r.job = replay.Job{Source: files, Topics: files.Topics, Params: params, Name: flags.nodeName}
	if r.choices, r.remapped, err = fitMigrated(&r.job, flags); err != nil {
		return err
	}
	for _, f := range r.remapped {
		c.log(f.Level, f.String())
	}
	r.job.Source = replay.ReadAhead{Source: files}
	return use(r)
}

// openRecording returns the parameters with the fields that were worked out.
func openRecording(ctx context.Context, paths []string, flags *paramFlags) (*recording.Recording, node.Params, error) {
	params, err := flags.load()
	if err != nil {
		return nil, params, err
	}
	files, err := replay.Open(ctx, &params, paths...)
	return files, params, err
}

// fileFindings has what could not be read, and what was read by a guess.
func fileFindings(files *recording.Recording) (findings []node.Finding) {
	findings = replay.Questions(files.Derived)
	for _, d := range files.Damage() {
		findings = append(findings, node.Finding{
			Code: "damaged-bag", Level: node.Warning, Topic: "the bag", Cause: d.Cause, Cure: d.Cure,
		})
	}
	return findings
}

func warnOfFiles(c *console, files *recording.Recording) {
	for _, f := range fileFindings(files) {
		c.log(f.Level, f.String())
	}
}

func (r *input) describeTopics() string {
	text := replay.DescribeChoices(r.choices, r.Topics, r.job.Offers())
	if r.job.Params.Get("gnss_fix.topic") == `""` && len(r.Undecoded()) > 0 {
		text += "Not read\n  " + strings.Join(r.Undecoded(), "\n  ") + "\n"
	}
	return text + replay.DescribeFields(r.Derived) + r.job.DescribeFit()
}

func (r *input) progress(c *console, label string) func(time.Duration) {
	show := c.progress(label)
	start, end := max(r.Start, r.cut.From), min(r.End, r.cut.To)
	return func(now time.Duration) { show(float64(now-start) / float64(max(end-start, 1))) }
}

// topicNamed takes a name with or without its leading slash.
func (r *input) topicNamed(name string) (_ bag.Topic, found bool) {
	for _, topic := range r.Topics {
		if strings.TrimPrefix(topic.Name, "/") == strings.TrimPrefix(name, "/") {
			return topic, true
		}
	}
	return bag.Topic{}, false
}
