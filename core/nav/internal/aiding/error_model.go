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

func atLeast(covariance lie.Mat3, sigma float64) lie.Mat3 {
	d, least := covariance.Diagonal(), sigma*sigma
	return covariance.Add(lie.Diag(lie.Vec3{X: max(least-d.X, 0), Y: max(least-d.Y, 0), Z: max(least-d.Z, 0)}))
}

func statedNoise(m *Measurement) lie.Mat3 {
	const verticalDilution = 2 // satellites lie only above, so a height is at least this much worse
	stated := atLeast(m.Covariance, m.Source.LeastSigma)
	if least := verticalDilution * m.Source.LeastSigma; m.Source.Measures == Position {
		stated.Z.Z = max(stated.Z.Z, least*least)
	}
	return stated
}

// noise returns the white noise. It is what is stated, unless the input clearly scatters more or less.
func (e *errorModel) noise(m *Measurement) lie.Mat3 {
	const (
		over  = 1.5 // an honest input measures about 1.2, with the filter's own share
		under = 0.4 // and not less than this, over the memory
	)
	s, stated := &e.grades[m.grade].scatter, statedNoise(m)
	if s.ratio > under || m.Source.LeastNoise == nil {
		return stated.Scale(max(s.ratio/over, 1))
	}
	unproven := 4 / (s.samples*s.samples + 4) // a few readings may agree by chance
	least := m.Source.LeastNoise(m, e.slow)
	factor := min(max(s.ratio/under, unproven, least*least/stated.X.X), 1)
	return atLeast(stated.Scale(factor), m.Source.LeastSigma)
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
	stated := statedNoise(m).Diagonal()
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
	own := e.noise(m).X.X
	switch {
	case c.lastUsed:
		filters = r.Sigma().X*r.Sigma().X - own
	case m.Source.Measures == Position, m.Source.Measures == Pose:
		filters = c.speedSigma * c.speedSigma * e.period * e.period
	}
	return ratio / max(1, filters/own/2)
}
