package nav

import (
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Angles are yaw sigmas, in radians.
const (
	headings        = 8
	hypothesisSigma = math.Pi / headings
	unknownYaw      = math.Pi / 1.7320508075688772 // of an angle spread evenly over the circle
	alignedSigma    = 0.12                         // over the whole bank, at which the heading counts as found
	lostHeading     = 0.5                          // beyond which one filter cannot be trusted to recover
	hopeless        = -12                          // the evidence at which a hypothesis is dropped
	searchLife      = 10 * time.Second
)

// search is the state of a search for the heading.
type search struct {
	antenna      lie.Vec3
	lastOdometry time.Duration // that was used

	since    time.Duration
	velocity lie.Vec3 // at the start, or when it was first known
	variance float64  // of that
	excited  bool     // the data since has been of a kind that shows the heading
}

func (s *search) note(m *entry, used bool, now time.Duration) {
	if used && m.inBody() {
		s.lastOdometry = now
	}
	s.excited = s.excited || used && m.Kind == Heading
}

// align keeps a bank of headings going until the data leaves one.
func (e *estimator) align() {
	switch stopped := e.vehicle.stop.stopped; {
	case !e.referenced:
	case e.phase == Tracking:
		if yawVariance(e.best()) > lostHeading*lostHeading {
			e.searchAgain()
		}
	case len(e.bank) == 1 && !e.search.excited:
		if !stopped {
			e.split(true)
		}
	default:
		e.rank()
		e.noteExcitation()
		e.decide(stopped)
	}
}

func (e *estimator) decide(stopped bool) {
	switch {
	case e.search.excited:
		if e.headingSpread() < alignedSigma {
			e.bank, e.phase = e.bank[:1], Tracking
		}
	case stopped:
		e.bank = e.bank[:1] // standing shows nothing, so one filter will do until it ends
	case e.time-e.search.since > searchLife:
		e.searchAgain() // noise alone would slowly pick a winner
	}
}

// split turns the best filter into a bank with headings all round. Its velocity turns with it
// if that was sensed in the body, and stays if GNSS gave it. The antenna stays where it is.
func (e *estimator) split(velocityTurns bool) {
	e.unmark()
	seed := *e.best()
	e.bank = slices.Grow(e.bank[:1], headings-1)[:headings]
	e.search.since, e.search.variance, e.search.excited = e.time, math.Inf(1), false
	up, lever := earth.Up(seed.Position), pointAt(&seed.State, e.search.antenna).lever
	for i := range e.bank {
		e.bank[i] = hypothesis{Filter: seed}
		f := &e.bank[i].Filter
		f.Rotate(lie.Exp(up.Scale(2 * math.Pi * float64(i) / headings)))
		arm, turning := f.Attitude.Apply(lever), f.Velocity
		f.Position = f.Position.Add(seed.Attitude.Apply(lever)).Sub(arm)
		if !velocityTurns {
			f.Velocity, turning = seed.Velocity, lie.Vec3{}
		}
		setYawSigma(f, hypothesisSigma, turning, arm.Scale(-1))
	}
}

// searchAgain starts a new bank from the best filter's state, without that filter's confidence.
func (e *estimator) searchAgain() {
	const tiltSigma, velocitySigma = 0.02, 0.2
	f := e.best()
	resetBlock(f, ins.Attitude, f.P.Block(ins.Attitude, ins.Attitude).Add(isotropic(tiltSigma)))
	resetBlock(f, ins.Velocity, f.P.Block(ins.Velocity, ins.Velocity).Add(isotropic(velocitySigma)))
	e.phase = Aligning
	e.split(false)
}

// evidenceOf returns a log likelihood, by Student's t so that one wild measurement cannot
// settle the heading, and at half weight because real errors are correlated.
func evidenceOf(fit *ins.Innovation) float64 {
	const degrees, weight = 5, 0.5
	return -weight * (fit.LogDet() + (degrees+3)*math.Log1p(min(fit.Distance2, 1e6)/degrees)) / 2
}

// rank puts the best hypothesis first, and drops those that the data has ruled out.
func (e *estimator) rank() {
	const clearLead = 1 // keeps the output from flickering between equals
	best := 0
	for i := range e.bank {
		if e.bank[i].evidence > e.bank[best].evidence {
			best = i
		}
	}
	if e.bank[best].evidence > e.bank[0].evidence+clearLead {
		e.bank[0], e.bank[best] = e.bank[best], e.bank[0]
	}
	lead, kept := e.bank[0].evidence, 0
	for i := range e.bank {
		if e.bank[i].evidence -= lead; e.bank[i].evidence > hopeless || !e.search.excited {
			if kept != i {
				e.bank[kept] = e.bank[i]
			}
			kept++
		}
	}
	e.bank = e.bank[:kept]
}

// noteExcitation looks for a change of velocity that stands clear of its error, or for any clear
// velocity if odometry says which way the vehicle points.
func (e *estimator) noteExcitation() {
	const leastChange, sigmas = 0.15, 4
	f, s := e.best(), &e.search
	up := earth.Up(f.Position)
	flat := lie.Identity().Sub(lie.Outer(up, up))
	spread := flat.Sandwich(f.P.Block(ins.Velocity, ins.Velocity)).Diagonal()
	velocity, variance := flat.Apply(f.Velocity), spread.X+spread.Y+spread.Z
	if s.lastOdometry != 0 && e.time-s.lastOdometry < History {
		s.velocity, s.variance = lie.Vec3{}, 0
	}
	s.excited = s.excited || velocity.Sub(s.velocity).Norm() > max(leastChange, sigmas*math.Sqrt((variance+s.variance)/2))
	if variance < s.variance/4 {
		s.velocity, s.variance = velocity, variance
	}
}

// headingSpread returns the sigma of the vehicle's yaw about the best hypothesis's, over the whole bank.
func (e *estimator) headingSpread() float64 {
	var sum, total float64
	for i := range e.bank {
		f, weight := &e.bank[i].Filter, math.Exp(e.bank[i].evidence)
		apart := attitudeApart(f, e.best())
		sum, total = sum+weight*(yawVariance(f)+apart*apart), total+weight
	}
	return math.Sqrt(sum / total)
}
