package replay

import (
	"context"
	"errors"
	"math"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/node"
)

// Merit is how well a run went, as far as the sensors alone can tell.
type Merit struct {
	Warnings int `json:"warnings"` // that still hold at the end
	// Unused is the largest share of one sensor's messages that was not used.
	Unused float64 `json:"unused"`
	// FixMiss is the mean horizontal distance in metres from a fix to its prediction, without the worst twentieth.
	FixMiss float64 `json:"fix_miss"`
	// Heading is the share of the estimates that have a heading.
	Heading float64 `json:"heading"`
}

// trial is a run of a job.
type trial struct {
	job    Job
	status node.Status
	merit  Merit
}

// missHistogram keeps the misses in bounded memory, in steps of 1 % from a tenth of a millimetre.
type missHistogram [2500]int

const (
	leastMiss = 1e-4
	missStep  = 0.01
)

func (h *missHistogram) add(metres float64) {
	h[int(min(math.Log(max(metres, leastMiss)/leastMiss)/missStep, float64(len(h)-1)))]++
}

func (h *missHistogram) trimmedMean() float64 {
	const kept = 0.95
	var total, counted, sum float64
	for _, count := range h {
		total += float64(count)
	}
	for step, count := range h {
		taken := min(float64(count), kept*total-counted)
		counted += taken
		sum += taken * leastMiss * math.Exp(float64(step)*missStep)
	}
	return sum / max(counted, 1)
}

// try runs the job. One that gives no estimate is no failure here, since a cure may mend that.
func (j Job) try(ctx context.Context) (t trial, err error) {
	t.job = j
	var fixTopic string
	for _, e := range j.Subscriptions() {
		if e.Parameter == "gnss_fix.topic" {
			fixTopic = e.Topic
		}
	}
	var misses missHistogram
	var headed int
	j.OnMeasurement = append(j.OnMeasurement[:len(j.OnMeasurement):len(j.OnMeasurement)], func(topic string, o nav.Outcome) {
		if miss := math.Hypot(o.Residual.X, o.Residual.Y); topic == fixTopic && miss > 0 {
			misses.add(miss)
		}
	})
	j.OnEstimate = append(j.OnEstimate[:len(j.OnEstimate):len(j.OnEstimate)], func(e *node.Estimate) error {
		if score.HasHeading(e) {
			headed++
		}
		return nil
	})
	if t.status, err = j.Run(ctx); err != nil && !errors.Is(err, errNoEstimate) {
		return t, err
	}
	t.merit = Merit{FixMiss: misses.trimmedMean(), Heading: float64(headed) / float64(max(t.status.Estimates, 1))}
	for _, in := range t.status.Inputs {
		t.merit.Unused = max(t.merit.Unused, UnusedShare(in))
	}
	for _, f := range t.status.Findings {
		if f.Level == node.Warning && !f.Cleared {
			t.merit.Warnings++
		}
	}
	return t, nil
}

// gain says how much better another run is. Its terms are about as large as each other for what a user would notice.
func (m Merit) gain(after Merit) float64 {
	const perWarning = 0.2
	return m.predictionGain(after) + perWarning*float64(m.Warnings-after.Warnings)
}

// predictionGain leaves the warnings out, since a cure silences its own whether it is right or not.
func (m Merit) predictionGain(after Merit) float64 {
	gain := m.Unused - after.Unused
	if m.FixMiss > 0 && after.FixMiss > 0 {
		gain += math.Log(m.FixMiss / after.FixMiss)
	}
	return gain
}
