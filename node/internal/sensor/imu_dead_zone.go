package sensor

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

var gyroDeadZone = &finding.Problem{
	Code:  "dead-zone",
	Level: finding.Warning,
	Cause: "its rate in z reads zero below %.2g°/s, so slow turns are lost and the gyro's bias cannot be learned",
	Cure:  "turn off the threshold or the automatic zeroing in its driver",
}

// deadZoneFinder knows a rate that is set to zero when it is small: it takes finer steps than its least value.
type deadZoneFinder struct {
	last                float64
	slowest, finestStep float64
	entries             int // into zero

	// Noise turns back in most steps. A simulator without any may well start each turn with a leap.
	rising           bool
	steps, reversals int
}

func (d *deadZoneFinder) add(rate float64) {
	step := rate - d.last
	switch {
	case step == 0 && rate == 0:
		return
	case step == 0:
		d.steps++
		return
	case rate == 0:
		d.entries++
	case d.last != 0:
		d.finestStep = min(cmp.Or(d.finestStep, math.Abs(step)), math.Abs(step))
	}
	if rate != 0 {
		d.slowest = min(cmp.Or(d.slowest, math.Abs(rate)), math.Abs(rate))
	}
	d.steps++
	if step > 0 != d.rising {
		d.reversals++
	}
	d.rising = step > 0
	d.last = rate
}

// width returns the rate below which it reads zero, or zero if it has no dead zone.
func (d *deadZoneFinder) width() float64 {
	const (
		fewestEntries = 20    // so that the slowest reading is near the edge
		steps         = 2.5   // a smaller one is the rounding of the rate
		harmless      = 0.001 // rad/s
		noisyOneIn    = 5     // of the steps that must be reversals
	)
	noisy := noisyOneIn*d.reversals > d.steps
	if d.entries < fewestEntries || !noisy || d.finestStep == 0 || d.slowest < max(steps*d.finestStep, harmless) {
		return 0
	}
	return d.slowest
}
