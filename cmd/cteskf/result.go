package main

import (
	"io"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/report"
	"github.com/ct-eskf/ct_eskf/internal/rival"
	"github.com/ct-eskf/ct_eskf/node"
)

// result is all that a finished run has to show. A new part takes a field here, and a line in each of text, document and page.
type result struct {
	name       string
	setup      replay.Setup
	smoothed   bool
	status     node.Status
	timeline   replay.Timeline
	comparison *replay.Comparison
	outages    *replay.Outages
	rival      *rival.Comparison
	track      replay.SurveySummary
	wrote      string // the lines that announce the files
}

// resultOf takes a run's last status, and the findings about its recording.
func resultOf(name string, status node.Status, ofFiles ...node.Finding) result {
	r := result{name: name, status: status, timeline: replay.TimelineOf(status, ofFiles...)}
	r.status.Findings = append(slices.Clip(status.Findings), ofFiles...)
	return r
}

// text leaves the setup out, which is printed before the run, since it explains a failure too.
func (r result) text() (text string) {
	if r.comparison != nil {
		text += r.comparison.String()
	}
	if r.outages != nil {
		text += r.outages.String()
	}
	text += r.timeline.String()
	if r.track.Frame != "" {
		text += r.track.String()
	}
	text += replay.DescribeStatus(r.status) + r.wrote
	if r.rival != nil { // last, so that the verdict stays on the screen
		text += r.rival.String()
	}
	return text
}

// document is what --json prints.
type document struct {
	Recording string `json:"recording"`
	replay.Setup
	Smoothed bool `json:"smoothed"`
	node.Status
	Warnings int `json:"warnings"` // among the findings
	// OtherWarnings has the lines on stderr that no finding stands for, such as those about a reference.
	OtherWarnings []string             `json:"other_warnings"`
	GNSSTime      replay.GNSSTime      `json:"gnss_time"`
	Events        replay.Timeline      `json:"events"`
	Reference     *replay.Comparison   `json:"reference,omitempty"`
	Outages       *replay.Outages      `json:"outages,omitempty"`
	Compare       *rival.Comparison    `json:"compare,omitempty"`
	Track         replay.SurveySummary `json:"track"`
	Wrote         []string             `json:"wrote"`
}

// document takes the warnings that have been printed.
func (r result) document(warnings []string) document {
	d := document{
		Recording: r.name, Setup: r.setup, Smoothed: r.smoothed, Status: r.status, Warnings: replay.Warnings(r.status), OtherWarnings: []string{},
		GNSSTime: r.timeline.GNSSTime(), Events: r.timeline, Reference: r.comparison, Outages: r.outages,
		Compare: r.rival, Track: r.track, Wrote: []string{},
	}
	for _, line := range warnings {
		isOf := func(f node.Finding) bool {
			return strings.HasPrefix(line, f.Topic+": ") && strings.HasSuffix(line, "["+f.Code+"]")
		}
		if !slices.ContainsFunc(r.status.Findings, isOf) {
			d.OtherWarnings = append(d.OtherWarnings, line)
		}
	}
	for line := range strings.SplitSeq(r.wrote, "\n") {
		if path, found := strings.CutPrefix(line, "  wrote "); found {
			d.Wrote = append(d.Wrote, path)
		}
	}
	return d
}

func page(w io.Writer, job *replay.Job) (func(result) error, error) {
	collected := report.New(job)
	return func(r result) error {
		collected.Name, collected.Status, collected.Timeline, collected.Outages = r.name, r.status, r.timeline, r.outages
		if r.comparison != nil {
			collected.AddComparison(r.comparison)
		}
		if r.rival != nil {
			collected.AddRival(r.rival)
		}
		collected.Datum = r.track.Datum
		return collected.Write(w)
	}, nil
}
