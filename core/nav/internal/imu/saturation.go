package imu

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// clipping knows a saturated axis of the gyro: its reading stays at the largest yet, for longer than
// its noise makes likely.
type clipping struct {
	last, highest, lowest float64
	repeats               int
	changes               float64 // the share of readings that differ from the one before
	finest, usual         float64 // of those steps; a gyro whose usual step is its finest repeats often

	// Noise turns back in most steps. A simulator without any repeats itself in every steady turn.
	rising           bool
	steps, reversals float64
}

// clipped returns the readings in a row for which the axis has been saturated.
func (c *clipping) clipped(rate float64) int {
	const (
		rounding     = 1e-9 // rad/s; what turning the reading into the vehicle's axes leaves
		leastRange   = 0.2  // rad/s; no gyro's range is less, and a standing one repeats
		leastRepeats = 0.03 // the chance of a repeat is taken to be at least this
		memory       = 20   // readings; a coarse gyro repeats more as a turn nears its peak
		chance       = 1e-6 // of so many repeats, below which they are no accident
	)
	step := math.Abs(rate - c.last)
	repeated := step < rounding
	rising := rate > c.last
	c.last = rate
	c.highest = max(c.highest, rate)
	c.lowest = min(c.lowest, rate)
	atLimit := math.Abs(rate) > leastRange && min(c.highest-rate, rate-c.lowest) < rounding
	switch {
	case !repeated:
		c.changes += (1 - c.changes) / memory
		c.repeats = 0
		c.steps++
		c.finest = min(cmp.Or(c.finest, step), step)
		c.usual += (step - c.usual) / memory
		if rising != c.rising {
			c.reversals++
		}
		c.rising = rising
	case !atLimit:
		c.changes -= c.changes / memory
	default:
		c.repeats++
		ofOne := max(1-c.changes, c.finest/c.usual/2, leastRepeats)
		if c.noisy() && math.Pow(ofOne, float64(c.repeats)) < chance {
			return c.repeats
		}
	}
	return 0
}

// noisy is false for a simulator without noise.
func (c *clipping) noisy() bool {
	const share = 0.1 // of the steps that must be reversals
	return c.reversals > share*c.steps
}

// saturationNoise returns the densities that cover what saturated axes miss.
func (m *Monitor) saturationNoise() lie.Vec3 {
	const excess = 0.7 // the sigma of the rate beyond the range, as a share of the range
	if m.gyroSpikes.held > 0 {
		return lie.Vec3{}
	}
	var density [3]float64
	// What the despiker pays back is left out, since it overshoots the range.
	for i, rate := range m.gyroSpikes.last.Array() {
		if readings := m.axes[i].clipped(rate); readings > 0 {
			// The excess lasts, so the angle's sigma grows in step with time.
			density[i] = excess * math.Abs(rate) * math.Sqrt(2*float64(readings)*m.period)
			m.Saturated++
		}
	}
	return lie.Vec3{X: density[0], Y: density[1], Z: density[2]}
}
