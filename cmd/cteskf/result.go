package main

import (
	"io"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/report"
	"github.com/ct-eskf/ct_eskf/node"
)

// result is what a finished run adds to its outputs.
type result struct {
	name       string
	status     node.Status
	comparison *replay.Comparison
	outages    *replay.Outages
}

func page(w io.Writer, job *replay.Job) (func(result) error, error) {
	collected := report.New(job)
	return func(r result) error {
		collected.Name, collected.Status, collected.Outages = r.name, r.status, r.outages
		if r.comparison != nil {
			collected.AddComparison(r.comparison)
		}
		return collected.Write(w)
	}, nil
}
