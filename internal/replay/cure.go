package replay

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// Cure is some settings that inspect has tried.
type Cure struct {
	Code     string   `json:"code"` // of the finding that it answers
	Topic    string   `json:"topic"`
	Settings []string `json:"settings"`
	Before   Merit    `json:"before"`
	After    Merit    `json:"after"`
	// HeldOut is set for a cure that was worked out from the motion.
	HeldOut *HeldOut `json:"held_out,omitempty"`
	Kept    bool     `json:"kept"`

	finding node.Finding
}

// firstCodes are the findings that spoil all else in a run, so their cures come first.
var firstCodes = []string{
	"stuck-stamps", "erratic-stamps", "status-unset", "clock-offset", "incomplete-imu", "acceleration-in-g", "acceleration-too-large",
}

func urgency(f node.Finding) int {
	switch {
	case slices.Contains(firstCodes, f.Code):
		return 0
	case f.Level == node.Info:
		return 3
	case f.Code == "far-calibration" || f.Code == "wrong-lever-arm":
		return 2 // the filter learned it, perhaps from another mistake
	}
	return 1
}

// proposals returns the most urgent cures that have not been tried. Several are rivals for one symptom.
func (t *trial) proposals(tried []Cure) (rivals []Cure) {
	const mostRepeats = 3 // of one finding, whose value gets better with each
	for _, f := range slices.SortedStableFunc(slices.Values(t.status.Findings), func(a, b node.Finding) int { return urgency(a) - urgency(b) }) {
		if len(rivals) > 0 && (urgency(f) != 1 || urgency(rivals[0].finding) != 1) {
			break
		}
		for _, settings := range t.settingsFor(f) {
			repeats, refused := 0, false
			for _, c := range tried {
				if c.Code == f.Code && c.Topic == f.Topic {
					repeats++
				}
				refused = refused || !c.Kept && c.Before == t.merit && slices.Equal(c.Settings, settings)
			}
			if !refused && repeats < mostRepeats {
				rivals = append(rivals, Cure{Code: f.Code, Topic: f.Topic, Settings: settings, Before: t.merit, finding: f})
			}
		}
	}
	return rivals
}

// settingsFor returns the ways to answer a finding.
func (t *trial) settingsFor(f node.Finding) (ways [][]string) {
	switch {
	case f.Code == "incomplete-imu" && f.Setting == "":
		return t.job.pairings(f.Topic)
	case f.Setting == "" || f.Cleared && urgency(f) > 0:
		return nil
	}
	return [][]string{settingsOf(f)}
}

func settingsOf(f node.Finding) []string {
	if f.SecondSetting == "" {
		return []string{f.Setting}
	}
	return []string{f.Setting, f.SecondSetting}
}

// pairings returns the ways in which another topic could hold the half that an IMU's lacks.
func (j Job) pairings(topic string) (ways [][]string) {
	const mostOthers = 2
	for _, other := range j.Topics {
		if name := absolute(other.Name); other.Type == "sensor_msgs/msg/Imu" && name != topic && len(ways) < 2*mostOthers {
			ways = append(ways,
				[]string{"imu.topic:=" + name, "imu.accel_topic:=" + topic},
				[]string{"imu.topic:=" + topic, "imu.accel_topic:=" + name})
		}
	}
	return ways
}

// tryEach runs each of some rival cures, and fills in how it went. It returns the one that helps most, if any does.
func (t *trial) tryEach(ctx context.Context, rivals []Cure) (best *trial, kept *Cure, err error) {
	for i := range rivals {
		c := &rivals[i]
		after, err := t.tryCure(ctx, c)
		if err != nil {
			return nil, nil, err
		}
		if after != nil && c.helps(t, after) && (kept == nil || kept.After.gain(c.After) > 0) {
			best, kept = after, c
		}
	}
	if kept != nil {
		kept.Kept = true
	}
	return best, kept, nil
}

// tryCure returns the run with a cure, or nil if that cannot be set.
func (t *trial) tryCure(ctx context.Context, c *Cure) (*trial, error) {
	job, valid := t.job.with(c.Settings)
	if !valid {
		c.After = c.Before
		return nil, nil
	}
	offer := cmp.Or(t.offerFor(c.Code, c.Topic), &firstOffer{settings: c.Settings, since: stretch{from: t.end, inputs: t.status.Inputs}})
	after, err := job.try(ctx, offer.since.from)
	if err != nil {
		return nil, err
	}
	c.After = after.merit
	if urgency(c.finding) > 0 && c.finding.Level == node.Warning {
		c.HeldOut, err = t.holdOut(ctx, offer, c.Settings, after)
	}
	return after, err
}

// with reports false if a value is out of its parameter's range.
func (j Job) with(settings []string) (_ Job, valid bool) {
	for _, setting := range settings {
		if j.Params.Assign(setting, j.Name) != nil {
			return j, false
		}
	}
	return j, true
}

// helps asks of a cure for a warning that the warning goes, or that the run gets clearly better; and of any, that it does no harm.
func (c *Cure) helps(before, after *trial) bool {
	const (
		noise   = 0.03 // of the gain, between runs that are as good
		clearly = 0.1
	)
	remains := slices.ContainsFunc(after.status.Findings, func(f node.Finding) bool {
		return f.Code == c.Code && f.Topic == c.Topic && f.Level == node.Warning && !f.Cleared && (f.Setting != "" || c.finding.Setting == "")
	})
	gain := c.Before.gain(c.After)
	switch {
	case float64(after.status.Estimates) < (1-clearly)*float64(before.status.Estimates):
		return false
	case c.HeldOut != nil && !c.HeldOut.BorneOut:
		return false
	case urgency(c.finding) == 0 && !c.finding.Cleared:
		return !remains && (c.finding.Setting != "" || after.status.Estimates > 0) // what it lets through may show further faults
	case c.finding.Cleared:
		return gain > noise
	case remains:
		return gain > clearly
	case c.Before.predictionGain(c.After) < -clearly:
		return false
	}
	return gain > -noise && (c.finding.Level == node.Warning || c.After.Heading > c.Before.Heading-noise)
}

func describeCures(w io.Writer, cures []Cure) {
	if len(cures) > 0 {
		fmt.Fprintln(w, "Cures tried")
	}
	for _, c := range cures {
		fmt.Fprintf(w, "  %s: %s\n", strings.Join(c.Settings, ", "), c.outcome())
		fmt.Fprintln(w, "    \twarnings\tunused messages\tfix innovation\theading known")
		describeMerit(w, "before", c.Before)
		describeMerit(w, "after", c.After)
		if h := c.HeldOut; h != nil {
			fmt.Fprintf(w, "    On the last %.0f s, which it was not fitted to, the fix innovation went from %.3f m to %.3f m.\n", h.Seconds, h.Before.FixMiss, h.After.FixMiss)
		}
	}
}

func (c *Cure) outcome() string {
	switch {
	case c.Kept:
		return "kept"
	case c.HeldOut != nil && !c.HeldOut.BorneOut:
		return "not kept, since it is only a suspicion; to settle it, " + toSettle
	}
	return "not kept"
}

func describeMerit(w io.Writer, when string, m Merit) {
	fmt.Fprintf(w, "    %s\t%d\t%.0f %%\t%.3f m\t%.0f %%\n", when, m.Warnings, 100*m.Unused, m.FixMiss, 100*m.Heading)
}
