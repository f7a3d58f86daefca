package crosscheck

import (
	"math"
	"slices"
)

const (
	// leastGain is a window's evidence that counts for nothing, so that a slight misfit cannot add up over hours.
	leastGain = 0.2
	// contraryWeight multiplies evidence against a mistake. A real one is made all the time, so chance drifts away from it.
	contraryWeight = 2
	// A suspect is dismissed this far behind the best, and the best is held at mostEvidence so that a repaired sensor is soon cleared.
	dismissal    = 40
	mostEvidence = 80
)

// fit is how well the relations hold in one window.
type fit struct{ always, ifPointing, course float64 }

type scores [mostRelations]float64

func (c *Checker) sum(s *scores) (f fit) {
	for i := range c.relations {
		if c.relations[i].ifPointing {
			f.ifPointing += s[i]
		} else {
			f.always += s[i]
		}
	}
	f.course = s[courseRelation]
	return f
}

// baseline is a window as the sensors gave it, with its scores.
type baseline struct {
	window
	scores scores
	fit    fit
}

func (c *Checker) score(b *baseline) {
	for i := range c.relations {
		b.scores[i] = c.relations[i].fits(&b.window)
	}
	b.fit = c.sum(&b.scores)
}

// baselineFor returns the one that a mistake is held against. Rocking tells nothing of the gyro's
// scale, unless the IMU's height is known.
func (c *Checker) baselineFor(m *Mistake) *baseline {
	if m.Sensor == Gyro && m.isFactor() {
		return &c.atAnyHeight
	}
	return &c.stated
}

// fitWithout scores the window with a mistake undone, and leaves that in c.cured.
func (c *Checker) fitWithout(m *Mistake) fit {
	b := c.baselineFor(m)
	c.cured = m.cure(b.window, &c.curing)
	if k := m.Sensor - Odometry; k >= 0 && m.Kind == WrongAxes && slices.Equal(c.cured.odometry[k].linear, b.odometry[k].linear) {
		return b.fit // it only moves zeros
	}
	s := b.scores
	for i := range c.relations {
		switch r := &c.relations[i]; {
		case !r.judges(m, &b.window):
		case r.blursTurn && m.Sensor == Gyro && m.isFactor() && !c.rolls() && math.Abs(math.Log(m.Value)) <= b.mostBend():
			s[i] = min(s[i], r.fits(&c.cured)) // a current can make a sound gyro seem wrong, but seldom a wrong one sound
		default:
			s[i] = r.fits(&c.cured)
		}
	}
	return c.sum(&s)
}

func gain(difference float64) float64 {
	if math.IsNaN(difference) {
		return 0
	}
	return max(difference-leastGain, 0) + contraryWeight*min(difference+leastGain, 0)
}

// weigh adds a window's evidence to every suspect.
func (c *Checker) weigh(w *window) {
	c.stated.window = *w
	c.score(&c.stated)
	c.atAnyHeight.window = *w
	c.atAnyHeight.freeHeight = true
	c.atAnyHeight.deriveInertial(&c.reading.atAnyHeight)
	c.score(&c.atAnyHeight)
	c.innocent.observe(w, c.stated.fit)

	if c.gravity.isUpright() {
		c.weighAgainstInnocence(w)
	} else {
		c.weighUprightings(w)
	}
	for i := range c.suspects {
		if s := &c.suspects[i]; c.worthRefining(s, w) {
			c.refine(s)
		}
	}
	c.dismiss()
}

func (c *Checker) weighAgainstInnocence(w *window) {
	for i := range c.suspects {
		s := &c.suspects[i]
		switch {
		case s.byGravityAlone() && s.Kind == WrongAxisScale && s.byGravity > 0:
			// Gravity cannot tell one axis from all three.
			all := Mistake{Sensor: Accelerometer, Kind: WrongScale, Value: s.Value}
			s.evidence += gain(c.fitWithout(&s.Mistake).always - c.fitWithout(&all).always)
		case !c.worthWeighing(s, w):
		case s.Kind == Unsigned:
			s.evidence += c.reversalEvidence(s.Mistake)
		default:
			before, after := c.baselineFor(&s.Mistake).fit, c.fitWithout(&s.Mistake)
			s.evidence += gain(after.always - before.always)
			s.ifPointing += gain(after.ifPointing - before.ifPointing)
			s.observe(&c.cured, after)
		}
	}
}

// weighUprightings is for an IMU whose gravity points the wrong way. That leaves no innocence to
// compare with, so the cures that right it are held against the best of them.
func (c *Checker) weighUprightings(w *window) {
	rights := func(s *suspect) bool { return s.byGravity > 0 && !s.isFactor() }
	best := fit{always: math.Inf(-1), ifPointing: math.Inf(-1)}
	for i := range c.suspects {
		if s := &c.suspects[i]; rights(s) && c.worthWeighing(s, w) {
			after := c.fitWithout(&s.Mistake)
			s.evidence += after.always
			s.ifPointing += after.ifPointing
			s.observe(&c.cured, after)
			if s.evidence+s.ifPointing > best.always+best.ifPointing {
				best = fit{always: s.evidence, ifPointing: s.ifPointing}
			}
		}
	}
	for i := range c.suspects {
		if s := &c.suspects[i]; rights(s) && !s.dismissed {
			s.evidence -= best.always
			s.ifPointing -= best.ifPointing
		}
	}
}

func (c *Checker) worthWeighing(s *suspect, w *window) bool {
	if s.Kind == Unsigned && c.odometry[s.Sensor-Odometry].reverses {
		s.evidence = 0
		s.dismissed = true
	}
	return !s.dismissed && !s.byGravityAlone() && w.has(&s.Mistake) && s.byGravity >= 0
}

// reversalEvidence tries a change of direction each way round. Most windows have none, so they cannot count against it.
func (c *Checker) reversalEvidence(m Mistake) float64 {
	const byChance = 1.5 // what the choice gains on noise
	best := math.Inf(-1)
	for _, m.Value = range [...]float64{1, -1} {
		best = max(best, c.fitWithout(&m).always)
	}
	return max(gain(best-c.stated.fit.always-byChance), 0)
}

// worthRefining picks the best suspect of each kind that has a value to fit.
func (c *Checker) worthRefining(s *suspect, w *window) bool {
	if !s.refinable() || s.dismissed || c.support(s) <= 0 || !w.has(&s.Mistake) {
		return false
	}
	for i := range c.suspects {
		other := &c.suspects[i]
		if other.Sensor == s.Sensor && other.Kind == s.Kind && other.Axis == s.Axis && !other.dismissed && c.support(other) > c.support(s) {
			return false
		}
	}
	return true
}

func (m *Mistake) isFactor() bool { return m.Kind == WrongScale || m.Kind == WrongAxisScale }

func (m *Mistake) isAngle() bool {
	return m.Kind == WrongMounting || m.Kind == WrongZero || m.Kind == WrongSense
}

func (m *Mistake) refinable() bool { return m.isAngle() || m.isFactor() && !m.byGravityAlone() }

// refine takes a step of Newton's method, with the curvature of all windows so far.
func (c *Checker) refine(s *suspect) {
	const (
		probe          = 0.02 // in rad, or as a share
		largestStep    = 0.06
		firstCurvature = 100 // as of a value known to a tenth
	)
	moved := func(step float64) Mistake {
		m := s.Mistake
		if m.isAngle() {
			c.setValue(&m, math.Remainder(m.Value+step, 2*math.Pi))
		} else {
			c.setValue(&m, m.Value*math.Exp(step))
		}
		return m
	}
	var score [3]float64
	for i := range score {
		m := moved(probe * float64(i-1))
		f := c.fitWithout(&m)
		score[i] = f.always
		if c.points(s) {
			score[i] += f.ifPointing
		}
	}
	slope := (score[2] - score[0]) / (2 * probe)
	curvature := (2*score[1] - score[0] - score[2]) / (probe * probe)
	if math.IsNaN(slope) {
		return
	}
	curvature = max(curvature, 0)
	s.curvature += curvature
	s.curvature2 += curvature * curvature
	s.refinements++
	s.Mistake = moved(min(max(slope/(s.curvature+firstCurvature), -largestStep), largestStep))
}

func (c *Checker) dismiss() {
	best := &c.innocent
	for i := range c.suspects {
		if s := &c.suspects[i]; !s.dismissed && !c.harmless(s) && c.support(s) > c.support(best) {
			best = s
		}
	}
	bar := c.support(best) - dismissal
	excess, excessIfPointing := max(best.evidence-mostEvidence, 0), max(best.ifPointing-mostEvidence, 0)
	for i := range c.suspects {
		if s := &c.suspects[i]; !s.dismissed && !s.byGravityAlone() {
			s.dismissed = c.support(s) < bar
			s.evidence = min(s.evidence-excess, mostEvidence)
			s.ifPointing = min(s.ifPointing-excessIfPointing, mostEvidence)
		}
	}
}

func (m *Mistake) byGravityAlone() bool {
	return m.Sensor == Accelerometer && (m.Kind == WrongScale || m.Axis == up)
}
