package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// parityWindows are in s. Precise fixes show a fault in the shortest, and wandering ones in the longer.
var parityWindows = [...]float64{1.5, 6, 24}

const (
	// paritySigmas is passed by chance about once in a day.
	paritySigmas = 4.5
	// speedTolerance is the share of the distance by which a healthy source may be out, on rough ground.
	speedTolerance = 0.02
)

// parity compares how far a velocity input says that the vehicle has gone with how far the fixes say.
// It owes nothing to the filter's compromise between the two. Vectors are horizontal, in ENU.
type parity struct {
	recent  [2]lie.Vec3 // offsets before the latest
	offset  lie.Vec3    // the input's velocity less the filter's
	pending lie.Vec3    // its integral since the latest fix
	sigma   float64     // m/s; the input's slow error
	density float64     // m/√s; its white noise

	own, fixes      [len(parityWindows)]lie.Vec3 // the two paths, with the old steps fading
	speed, mistimed float64                      // the filter's latest, and the metres that a sigma of the timing has made since the latest fix
	timing          [len(parityWindows)]float64  // those metres, for each path
	lastRatio       float64
	since, tested   time.Duration // they began, and last had a fix
}

// fixStep is the way from one fix to the next.
type fixStep struct {
	measured, predicted lie.Vec3 // by the fixes, and by the filter's velocity
	duration            float64
	white               float64 // sigma of one fix
	wander              float64 // m²/s that the slow error grows by
	yawSigma            float64
}

// disparity is the worst disagreement of a parity's windows.
type disparity struct {
	ratio  float64 // to the limit
	window int
}

// note takes the median of three offsets, since a lone outlier is the gate's business.
func (p *parity) note(offset lie.Vec3) {
	median := func(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }
	a, b := p.recent[0], p.recent[1]
	p.offset = lie.Vec3{X: median(a.X, b.X, offset.X), Y: median(a.Y, b.Y, offset.Y)}
	p.recent = [2]lie.Vec3{offset, a}
}

// noteSpeed allows for delays that are not known yet. They part the two paths by their size times the change of speed.
func (p *parity) noteSpeed(speed, timingSigma float64) {
	if p.speed != 0 { // the first speed is no change
		p.mistimed += timingSigma * (speed - p.speed)
	}
	p.speed = speed
}

func (p *parity) restart(now time.Duration) {
	clear(p.own[:])
	clear(p.fixes[:])
	clear(p.timing[:])
	p.since = now
	p.lastRatio = 0
}

func (p *parity) age(seconds float64) { p.pending = p.pending.Add(p.offset.Scale(seconds)) }

// endStep extends the two paths to a fix, or begins new ones if they cannot be compared.
func (p *parity) endStep(step *fixStep, alike bool, now time.Duration) {
	switch {
	case now <= p.since:
	case alike:
		p.add(step)
	default:
		p.restart(now)
	}
	p.pending = lie.Vec3{}
	p.mistimed = 0
	p.tested = now
}

func (p *parity) add(step *fixStep) {
	for i, window := range parityWindows {
		kept := math.Exp(-step.duration / window)
		p.own[i] = p.own[i].Scale(kept).Add(step.predicted).Add(p.pending)
		p.fixes[i] = p.fixes[i].Scale(kept).Add(step.measured)
		p.timing[i] = p.timing[i]*kept + p.mistimed
	}
}

// gap returns the metres between the two paths. Of an input in the body only their lengths count,
// so that a heading error is not attributed to the odometry.
func (p *parity) gap(window int, inBody bool) float64 {
	if inBody {
		return math.Abs(p.own[window].Norm() - p.fixes[window].Norm())
	}
	return p.own[window].Sub(p.fixes[window]).Norm()
}

func (p *parity) test(step *fixStep, inBody bool, now time.Duration) (worst disparity) {
	for i, window := range parityWindows {
		span := window * (1 - math.Exp(-(now-p.since).Seconds()/window))
		tolerance := speedTolerance
		if inBody {
			tolerance += step.yawSigma * step.yawSigma // a heading that is being corrected bends the path
		}
		drift := math.Hypot(p.sigma*span, tolerance*max(p.own[i].Norm(), p.fixes[i].Norm()))
		variance := 2*step.white*step.white + (step.wander+p.density*p.density)*span*(1-span/window/2) + drift*drift + p.timing[i]*p.timing[i]
		if ratio := p.gap(i, inBody) / paritySigmas / math.Sqrt(variance); ratio > worst.ratio {
			worst = disparity{ratio, i}
		}
	}
	// One wild fix is taken back by the next.
	worst.ratio, p.lastRatio = min(worst.ratio, p.lastRatio), worst.ratio
	return worst
}
