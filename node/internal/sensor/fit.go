package sensor

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

var verdictReasons = [...]input.Reason{
	nav.Used:    input.Accepted,
	nav.Waiting: input.BeforeStart,
	nav.TooOld:  input.TooOld,
	nav.TooNew:  input.TooNew,
	nav.Outlier: input.Outlier,
}

// The running median is a Robbins-Monro iteration, which converges for a decay between 0.5 and 1.
const (
	medianGain  = 2
	medianDecay = 0.7
)

// Fit describes how a sensor's measurements have fared in the filter.
type Fit struct {
	Latest nav.Outcome
	Since  time.Duration // it has had the latest verdict, as elapsed time
	Streak int           // outcomes in a row with that verdict
	// Scatter is the running median of the steps between innovations, on the first axis. That is about one sigma.
	Scatter float64
	// Late is the recent share that came too late, and LateRuns counts the runs of those.
	Late     float64
	LateRuns int
	// miss is the running median of the innovations' size. With white errors it is 0.7 of Scatter.
	miss float64

	used        time.Duration // when the latest was fused, as elapsed time
	rejectedFor time.Duration // the length of the run of outliers just before Latest
	innovation  float64       // the last that went into Scatter
	steps       float64
}

func (f *Fit) record(o *nav.Outcome, elapsed time.Duration) {
	f.rejectedFor = 0
	if f.Latest.Verdict == nav.Outlier {
		f.rejectedFor = elapsed - f.Since
	}
	if o.Verdict != f.Latest.Verdict {
		f.Since = elapsed
		f.Streak = 0
	}
	f.noteLateness(o.Verdict == nav.TooOld)
	f.Latest = *o
	f.Streak++
	if o.Verdict == nav.Used {
		f.used = elapsed
		f.updateScatter(o.Residual.X)
	}
}

func (f *Fit) noteLateness(late bool) {
	const memory = 100 // outcomes
	f.Late -= f.Late / memory
	if late {
		f.Late += 1.0 / memory
	}
	if late && f.Streak == 0 {
		f.LateRuns++
	}
}

func (f *Fit) updateScatter(innovation float64) {
	step := math.Abs(innovation - f.innovation)
	if !(step > 0) {
		return
	}
	f.steps++
	gain := 1 + medianGain/math.Pow(f.steps, medianDecay)
	f.Scatter = towardMedian(f.Scatter, step, gain)
	f.miss = towardMedian(f.miss, math.Abs(innovation), gain)
	f.innovation = innovation
}

func towardMedian(median, value, gain float64) float64 {
	if value < median {
		gain = 1 / gain
	}
	return cmp.Or(median*gain, value)
}

// sigmasInLimit is how well a constant must be known before it is first named.
const sigmasInLimit = 10

// Beyond reports whether a constant is larger than a limit either way. Unless it has been named already, it must be known well.
func Beyond(c nav.Constant, limit float64, named bool) bool {
	excess := math.Abs(c.Value) - limit
	return excess > 0 && c.Sigma > 0 && (named || c.Sigma < max(limit, excess)/sigmasInLimit)
}

// Proven reports whether a constant is larger than a limit, and far from zero in its own sigmas.
func Proven(c nav.Constant, limit float64) bool {
	const sigmas = 5
	return c.Sigma > 0 && math.Abs(c.Value) > max(limit, sigmas*c.Sigma)
}
