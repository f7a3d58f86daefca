package replay

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/node"
)

// trial is a run of a job.
type trial struct {
	job    Job
	status node.Status
	merit  Merit
	end    time.Duration // by the time of arrival

	whole, last stretch
	offers      []*firstOffer
}

// try runs the job, and also scores it from a time of arrival on. One that gives no estimate is no failure here, since a cure may fix that.
func (j Job) try(ctx context.Context, lastFrom time.Duration) (*trial, error) {
	t := &trial{job: j, last: stretch{from: lastFrom}}
	var fixTopic string
	for _, e := range j.Subscriptions() {
		if e.Parameter == "gnss_fix.topic" {
			fixTopic = e.Topic
		}
	}
	var headed int
	j.OnSecond = append(slices.Clip(j.OnSecond), t.noteSecond)
	j.OnMeasurement = append(slices.Clip(j.OnMeasurement), func(topic string, o nav.Outcome) {
		if miss := math.Hypot(o.Residual.X, o.Residual.Y); topic == fixTopic && miss > 0 {
			t.noteMiss(miss)
		}
	})
	j.OnEstimate = append(slices.Clip(j.OnEstimate), func(e *node.Estimate) error {
		if score.HasHeading(e) {
			headed++
		}
		return nil
	})
	var err error
	if t.status, err = j.Run(ctx); err != nil && !errors.Is(err, errNoEstimate) {
		return nil, err
	}
	t.merit = t.whole.merit(&t.status)
	t.merit.Heading = float64(headed) / float64(max(t.status.Estimates, 1))
	for _, f := range t.status.Findings {
		if f.Level == node.Warning && !f.Cleared {
			t.merit.Warnings++
		}
	}
	return t, nil
}

func (t *trial) noteSecond(arrival time.Duration, status node.Status) {
	t.end = arrival
	if arrival == t.last.from {
		t.last.inputs = status.Inputs
	}
	for _, f := range status.Findings {
		if f.Setting != "" {
			t.noteOffer(f, stretch{from: arrival, inputs: status.Inputs})
		}
	}
}

func (t *trial) noteMiss(metres float64) {
	t.whole.misses.add(metres)
	if t.last.inputs != nil {
		t.last.misses.add(metres)
	}
	for _, o := range t.offers {
		o.since.misses.add(metres)
	}
}
