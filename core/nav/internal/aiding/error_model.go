package aiding

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// errorModel is what has been learned of one input's errors: a white noise, and a slow error that
// does not average out. Both are kept as multiples of what the input states.
type errorModel struct {
	grades [2]gradeModel
	slow   lie.Vec3 // the sigmas for which the slow error's states stand now

	// Of the latest measurement:
	time       time.Duration
	period     float64 // s since the one before, unless that was an outage
	innovation lie.Vec3
	grade      int
}

// gradeModel is that of the measurements of one grade.
type gradeModel struct {
	scatter scatter
	wander  wander
}

// atLeast raises variances to the square of a sigma.
func atLeast(variances lie.Vec3, sigma float64) lie.Vec3 {
	least := sigma * sigma
	return lie.Vec3{X: max(variances.X, least), Y: max(variances.Y, least), Z: max(variances.Z, least)}
}

// statedVariances returns what a measurement states, as far as that is believed.
func statedVariances(m *Measurement) lie.Vec3 {
	const verticalDilution = 2 // satellites lie only above, so a height is at least this much worse
	c := &m.Covariance
	stated := atLeast(lie.Vec3{X: c.X.X, Y: c.Y.Y, Z: c.Z.Z}, m.Source.LeastSigma)
	if least := verticalDilution * m.Source.LeastSigma; m.Source.Measures == Position {
		stated.Z = max(stated.Z, least*least)
	}
	return stated
}

// noise returns the covariance of the white noise.
func (e *errorModel) noise(m *Measurement) (noise lie.Mat3) {
	variances, factor := e.variances(m)
	c := &m.Covariance
	noise.X = lie.Vec3{X: variances.X, Y: factor * c.X.Y, Z: factor * c.X.Z}
	noise.Y = lie.Vec3{X: factor * c.Y.X, Y: variances.Y, Z: factor * c.Y.Z}
	noise.Z = lie.Vec3{X: factor * c.Z.X, Y: factor * c.Z.Y, Z: variances.Z}
	return noise
}

// variances returns those of the white noise, and the factor on what is stated. That is 1, unless the input clearly scatters more or less.
func (e *errorModel) variances(m *Measurement) (_ lie.Vec3, factor float64) {
	const (
		over  = 1.5 // an honest input measures about 1.2, with the filter's own share
		under = 0.4 // and not less than this, over the memory
	)
	s, stated := &e.grades[m.grade].scatter, statedVariances(m)
	if s.ratio > under || m.Source.LeastNoise == nil {
		factor = max(s.ratio/over, 1)
		return stated.Scale(factor), factor
	}
	unproven := 4 / (s.samples*s.samples + 4) // a few readings may agree by chance
	least := m.Source.LeastNoise(m, e.slow)
	factor = min(max(s.ratio/under, unproven, least*least/stated.X), 1)
	return atLeast(stated.Scale(factor), m.Source.LeastSigma), factor
}

// white returns the white noise's variances alone.
func (e *errorModel) white(m *Measurement) lie.Vec3 {
	variances, _ := e.variances(m)
	return variances
}

// circumstances are those of a measurement that bear on what it can teach.
type circumstances struct {
	lastUsed   bool // the one before it was fused
	moving     bool
	speedSigma float64 // the filter's
	blurred    bool    // its innovation is mostly the filter's own error
}

// learn takes in a measurement's innovation.
func (e *errorModel) learn(m *Measurement, r *innovation.Record, now time.Duration, c circumstances) {
	const longestStep = 1500 * time.Millisecond // passes a sensor at 1 Hz, and no outage
	if g := &e.grades[m.grade]; now-e.time < longestStep && e.grade == m.grade {
		e.period = (now - e.time).Seconds()
		g.scatter.add(e.stepRatio(m, r, c), m.Source.Measures == Position || m.Source.Measures == Pose)
		if m.Source.Measures == Position && r.Verdict == innovation.Used && !c.blurred {
			g.wander.learn(m, r, e.period, &g.scatter, c.moving)
		}
	}
	e.time = now
	e.innovation = r.Innovation
	e.grade = m.grade
}

// stepRatio compares an innovation with the one before. An error of the filter is much the same in
// both, so what is left is the input's own, and is seen even while its measurements are rejected.
func (e *errorModel) stepRatio(m *Measurement, r *innovation.Record, c circumstances) float64 {
	stated := statedVariances(m)
	step := r.Innovation.Sub(e.innovation)
	if m.Source.Measures == Yaw || m.Source.Measures == Field {
		step.X = math.Remainder(step.X, 2*math.Pi)
	}
	ratio := step.X * step.X / 2 / stated.X
	if m.Measured[1] {
		ratio = (ratio + step.Y*step.Y/2/stated.Y) / 2
	}
	// Where the filter is less sure than the input, the step is mostly the filter's.
	var filters float64
	own := e.white(m).X
	switch {
	case c.lastUsed:
		filters = r.Sigma().X*r.Sigma().X - own
	case m.Source.Measures == Position, m.Source.Measures == Pose:
		filters = c.speedSigma * c.speedSigma * e.period * e.period
	}
	return ratio / max(1, filters/own/2)
}
