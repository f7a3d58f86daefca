package crosscheck

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	standardGravity = 9.80665 // m/s²
	// gravityEvidence convicts by itself, but cannot outweigh what the motion shows.
	gravityEvidence = 12
	// A vehicle may stand on a steep slope, but over many turns the slope averages out.
	steepestSlope = 50 * degree
	usualSlope    = 20 * degree
	manyTurns     = 2 * math.Pi // rad
)

// gravity is the accelerometer's mean, in the base frame's axes, while the vehicle is not cornering.
type gravity struct {
	sum       lie.Vec3
	lengths   float64 // their sum, with the same weights
	weight    float64 // s
	turned    float64 // rad, either way
	hasDriven bool
}

func (g *gravity) add(w *window) {
	const cornering = 1 // m/s², at which a sample counts for a quarter
	first := mostPoints - hopBins
	if g.weight == 0 {
		first = 0
	}
	for i := first; i < mostPoints; i++ {
		var load float64
		if w.fixes != nil {
			load = w.gyro[i].Norm() * length(level(w.fixes[i])) / cornering
		}
		weight := w.step / ((1 + load*load) * (1 + load*load))
		g.sum = g.sum.Add(w.accel[i].Scale(weight))
		g.lengths += w.accel[i].Norm() * weight
		g.weight += weight
		g.turned += math.Abs(w.inertial.yawRate[i]) * w.step
	}
}

func (g *gravity) known() bool {
	const leastSeconds = 6
	return g.weight > leastSeconds && g.sum != lie.Vec3{}
}

// mean keeps the readings' length if their directions differ so much that the plain mean would be short.
func (g *gravity) mean() lie.Vec3 {
	const byDriving = 1.04 // the most by which speeding up and braking make the readings longer than their mean
	if stretch := g.lengths / g.sum.Norm(); stretch > byDriving {
		return g.sum.Scale(stretch / g.weight)
	}
	return g.sum.Scale(1 / g.weight)
}

func (g *gravity) mostTilt() float64 {
	if g.turned > manyTurns && g.hasDriven {
		return usualSlope
	}
	return steepestSlope
}

func (g *gravity) pointsUp(reading lie.Vec3) bool {
	return reading.Z > reading.Norm()*math.Cos(g.mostTilt())
}

func (g *gravity) isUpright() bool { return !g.known() || g.pointsUp(g.sum) }

// fits scores a mean reading for pointing up, and for being as strong as gravity.
func (g *gravity) fits(reading lie.Vec3) (score float64) {
	if g.pointsUp(reading) {
		score += gravityEvidence
	}
	if ratio := reading.Norm() / standardGravity; ratio > 1/harmlessFactor && ratio < harmlessFactor {
		score += gravityEvidence
	}
	return score
}

// evidence returns what gravity says for a mistake, given the mean reading and its score.
func (g *gravity) evidence(m *Mistake, layout *Layout, mean lie.Vec3, score float64) float64 {
	if !g.known() || m.Sensor != Accelerometer && m.Sensor != IMU {
		return 0
	}
	return g.fits(m.inBase(layout.IMU.Rotation).Apply(mean)) - score
}

// levelling returns the least rotation that stands the IMU upright. One that is nearly square is taken to be so.
func (g *gravity) levelling() lie.Mat3 {
	vertical := g.sum.Scale(1 / g.sum.Norm())
	if g.pointsUp(vertical) {
		return lie.Identity()
	}
	square := lie.Vec3{X: math.Round(vertical.X), Y: math.Round(vertical.Y), Z: math.Round(vertical.Z)}
	if square.Norm() == 1 && square.Dot(vertical) > math.Cos(usualSlope/2) {
		vertical = square
	}
	axis := vertical.Cross(up)
	if axis == (lie.Vec3{}) {
		return lie.Exp(lie.Vec3{X: math.Pi})
	}
	return lie.Exp(axis.Scale(math.Acos(vertical.Z) / axis.Norm()))
}

// followGravity gives the suspects what gravity says of the accelerometer's scale and the IMU's tilt.
func (c *Checker) followGravity() {
	c.gravity.hasDriven = c.hasDriven()
	upright, factor := lie.Identity(), 1.0
	if c.gravity.known() {
		upright = c.gravity.levelling()
		factor = standardGravity / c.gravity.mean().Norm()
	}
	c.upright = upright
	mean := c.gravity.mean()
	score := c.gravity.fits(mean)
	for i := range c.suspects {
		s := &c.suspects[i]
		switch {
		case s.dismissed:
			continue
		case s.Kind == WrongMounting:
			c.setValue(&s.Mistake, s.Value)
		case s.byGravityAlone():
			s.Value = factor
		}
		s.byGravity = c.gravity.evidence(&s.Mistake, &c.Layout, mean, score)
	}
}

// setValue also sets what follows from the value. That of a mounting is its yaw.
func (c *Checker) setValue(m *Mistake, value float64) {
	m.Value = value
	if m.Kind == WrongMounting {
		m.Map = lie.FromRPY(lie.Vec3{Z: value})
	}
	if m.Kind == WrongMounting && m.Sensor == IMU {
		m.Map = m.Map.Mul(c.upright)
	}
}
