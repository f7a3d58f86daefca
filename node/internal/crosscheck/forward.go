package crosscheck

import "github.com/ct-eskf/ct_eskf/core/lie"

// travel sums which way the odometries say that the vehicle goes. Where two cures fit alike, it is taken to drive forward.
type travel [MostOdometry]struct{ forward, windows float64 }

// pointing counts the turns, those in which the course followed the gyro, and those that were flown as a multirotor flies them.
type pointing struct{ turns, followed, hovered float64 }

// observe takes in a window from which the suspect's mistake has been undone.
func (s *suspect) observe(w *window, f fit) {
	const following = 1 // the score of a misfit of a fifth
	if w.ground() != nil && w.turns() {
		s.pointing.turns++
		if f.course > following {
			s.pointing.followed++
		}
		if s.Mistake == (Mistake{}) && w.banksAtLowSpeed() {
			s.pointing.hovered++
		}
	}
	if w.long {
		return
	}
	if w.velocity != nil {
		s.speed.sum += length(level(w.velocity.mean()))
		s.speed.windows++
	}
	for k := range w.odometry {
		var forward, distance float64
		for _, v := range w.odometry[k].linear {
			forward += v.X
			distance += v.Norm()
		}
		if distance > leastSpeed*mostPoints {
			s.travel[k].forward += forward / distance
			s.travel[k].windows++
		}
	}
}

// points reports whether the vehicle goes where it points, as a multirotor need not.
func (c *Checker) points(s *suspect) bool {
	const fewest = 4
	return c.rolls() || s.pointing.followed >= fewest && c.mayPoint(s)
}

func (c *Checker) mayPoint(s *suspect) bool {
	const share = 0.4
	multirotor := c.innocent.pointing.hovered > share*c.innocent.pointing.turns
	return c.rolls() || s.pointing.followed > share*s.pointing.turns && !multirotor
}

// banksAtLowSpeed reports whether the vehicle leans so as not to feel its turns, at a speed at which a wing would hardly fly.
func (w *window) banksAtLowSpeed() bool {
	const (
		slowestWing = 12   // m/s
		unfelt      = 0.25 // of the turn's power
	)
	speed := w.meanSpeed()
	var steady buffer
	for i := range steady {
		steady[i].X = speed
	}
	return speed < slowestWing && power(w.inertial.felt[:]) < unfelt*w.expectOfBody(&steady, lie.Vec3{}).power
}

func (c *Checker) rolls() bool { return c.wheeled || c.innocent.travel[0].windows > 0 }

// forwardEvidence is bounded, so that a vehicle which is seen to reverse may do so for as long as it likes.
func (c *Checker) forwardEvidence(s *suspect) float64 {
	const (
		most    = 8  // just convicts wheels that have only ever counted backwards
		windows = 10 // over which it builds up; 40 s
	)
	k := s.Sensor - Odometry
	if k < 0 || s.Kind != WrongAxes && s.Kind != ParentAxes && s.Kind != WrongMounting {
		return 0
	}
	stated, cured := c.innocent.travel[k], s.travel[k]
	if cured.windows == 0 {
		return 0
	}
	better := cured.forward/cured.windows - stated.forward/max(stated.windows, 1)
	return most * min(max(better, -1), 1) * min(cured.windows/windows, 1)
}

// hasDriven reports whether the vehicle has moved for longer than one reverses, or is carried about on its side.
func (c *Checker) hasDriven() bool {
	const hops = 9 // with the first window, about 45 s
	return c.livelyHops >= hops
}

// goesForward reports whether the way that the vehicle goes may be taken for the way that it faces.
func (c *Checker) goesForward(s *suspect) bool {
	return c.points(s) && (c.innocent.travel[0].windows > 0 || c.hasDriven())
}

// isUpright reports whether the vehicle may be taken to be, so that gravity tells of its IMU.
func (c *Checker) isUpright() bool { return c.wheeled || c.odometry[0].linear.begun || c.hasDriven() }
