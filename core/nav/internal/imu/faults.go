package imu

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// A spike is further than this from the reading before. A flipped top bit is, at any range of any part.
const (
	leastGyroSpike  = 1.0 // rad/s
	leastAccelSpike = 9.8 // m/s²
	spikeSigmas     = 10  // times the usual step between readings, for a frame that shakes hard
	stepMemory      = 100 // readings
)

// despiker takes out single readings that lie far from their neighbours.
type despiker struct {
	count    int
	spikes   int
	last     lie.Vec3 // the latest reading that was believed
	step2    float64  // mean square of the steps
	withheld lie.Vec3 // the step of the reading before, if that was held back
}

// clean holds a jump back for one reading, and believes it if the next confirms it.
// It is then added to that one, so a blow keeps its integral.
func (d *despiker) clean(v lie.Vec3, least float64) lie.Vec3 {
	d.count++
	step := v.Sub(d.last)
	limit2 := max(least*least, spikeSigmas*spikeSigmas*d.step2)
	size2 := step.Dot(step)
	var owed lie.Vec3
	switch {
	case d.count == 1:
		size2 = 0
	case d.withheld != lie.Vec3{}:
		if size2 < limit2/4 {
			d.spikes++
		} else {
			owed = d.withheld
		}
		d.withheld = lie.Vec3{}
	case size2 > limit2 && d.count > settlingReadings:
		d.withheld = step
		return d.last
	}
	d.step2 += (min(size2, limit2) - d.step2) / float64(min(d.count, stepMemory))
	d.last = v
	return v.Add(owed)
}

// Despike takes the next reading, and returns it or, for a spike, the one before.
func (m *Monitor) Despike(r ins.Reading) ins.Reading {
	if !m.Model.Mend {
		return r
	}
	return ins.Reading{Gyro: m.gyroSpikes.clean(r.Gyro, leastGyroSpike), Accel: m.accelSpikes.clean(r.Accel, leastAccelSpike)}
}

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
		noisyShare   = 0.1  // of the steps that must be reversals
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
		if c.reversals > noisyShare*c.steps && math.Pow(ofOne, float64(c.repeats)) < chance {
			return c.repeats
		}
	}
	return 0
}

// saturationNoise returns the densities that cover what saturated axes miss.
func (m *Monitor) saturationNoise(gyro lie.Vec3) lie.Vec3 {
	const excess = 0.7 // the sigma of the rate beyond the range, as a share of the range
	var density [3]float64
	for i, rate := range gyro.Array() {
		if readings := m.axes[i].clipped(rate); readings > 0 {
			// The excess lasts, so the angle's sigma grows in step with time.
			density[i] = excess * math.Abs(rate) * math.Sqrt(2*float64(readings)*m.period)
			m.Saturated++
		}
	}
	return lie.Vec3{X: density[0], Y: density[1], Z: density[2]}
}

// Spikes returns how many readings have been taken out.
func (m *Monitor) Spikes() int { return m.gyroSpikes.spikes + m.accelSpikes.spikes }
