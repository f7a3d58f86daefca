package aiding

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
)

// latency is the most seconds that a receiver takes to work out and send a fix.
const latency = 0.2

// smoothing returns the part of a receiver's delay that is put down to smoothing. A delay describes
// that only roughly, since it lags more in some manoeuvres than in others.
func smoothing(delay float64) float64 {
	const most = 0.5 // s; a wrong heading can pass for a delay, and must not be hidden by the noise that goes with that
	return min(max(delay-latency, 0), most)
}

// delayVariation is the sigma of that.
func delayVariation(delay float64) float64 {
	const share = 0.17
	return share * smoothing(delay)
}

// timingSigma returns the seconds by which a source's timing may be out.
func (in *Inputs) timingSigma(b *bank.Bank, source *Source) float64 {
	f, delay := b.Best(), b.Layout.Slot(source.Delay)
	if !source.TracksGround() {
		return delay.Sigma(f)
	}
	if source.Measures == Position {
		smoothed := smoothing(delay.Value(&f.State))
		return math.Hypot(delay.Sigma(f), smoothed*smoothed) // it is of second order
	}
	ofFixes := b.Layout.Slot(FixDelay).Value(&f.State)
	// A wrong heading can pass for a delay of the velocity, but not for its lag behind the fixes.
	lag, _ := in.track.lag.seconds()
	return math.Hypot(delay.Sigma(f), smoothing(min(delay.Value(&f.State), ofFixes+lag)))
}

// VelocityLag returns the seconds by which the GNSS velocity lags the fixes, if that is too much for the filter to learn, and otherwise zero.
func (in *Inputs) VelocityLag(b *bank.Bank) float64 {
	if in.excessLag(b) == 0 {
		return 0
	}
	lag, _ := in.track.lag.seconds()
	return lag
}

// excessLag returns the least lag that is neither allowed for nor a receiver's usual latency.
func (in *Inputs) excessLag(b *bank.Bank) float64 {
	const sigmas = 2
	x := &b.Best().State
	allowed := max(b.Layout.Slot(GroundVelocityDelay).Value(x)-b.Layout.Slot(FixDelay).Value(x), 0)
	lag, sigma := in.track.lag.seconds()
	return max(lag-sigmas*sigma-allowed-latency, 0)
}

// lagMeter measures how far a receiver's velocity lags its fixes. It needs no heading, so it works from the start,
// when the filter cannot learn a delay. A lag leaves the velocity's integral short by the lag times the change of velocity.
type lagMeter struct {
	velocity     lie.Vec3 // the latest; level, in ENU
	velocityTime time.Duration

	// Of the fix at which the present step began:
	start, startVelocity lie.Vec3
	startTime            time.Duration
	travel               lie.Vec3 // the velocity's integral from then to velocityTime

	// Sums over the steps, of the change of velocity and the shortfall:
	change2, product, shortfall2, steps float64
}

// lagStep is long enough for a velocity to change, and too short for the fixes to wander far.
const lagStep = time.Second

func (l *lagMeter) addVelocity(m *Measurement) {
	velocity := lie.Vec3{X: m.Value.X, Y: m.Value.Y}
	l.travel = l.travel.Add(l.velocity.Add(velocity).Scale((m.Time - l.velocityTime).Seconds() / 2))
	if (m.Time - l.velocityTime).Abs() > 2*lagStep {
		l.startTime = 0
	}
	l.velocity = velocity
	l.velocityTime = m.Time
}

// addFix takes in a fix, with the sigma of its white noise.
func (l *lagMeter) addFix(m *Measurement, noise float64) {
	// A larger shortfall than these explain is a jump of the fixes.
	const (
		longestLag = 2 // s
		leastJump  = 3 // m
		jumpSigmas = 5
	)
	since := m.Time - l.startTime
	if l.velocityTime == 0 || since >= 0 && since < lagStep*9/10 {
		return
	}
	ahead := l.velocity.Scale((m.Time - l.velocityTime).Seconds())
	step, change := m.Axes.ApplyT(m.Value.Sub(l.start)), l.velocity.Sub(l.startVelocity)
	shortfall := lie.Vec3{X: step.X, Y: step.Y}.Sub(l.travel).Sub(ahead)
	if since < 2*lagStep && shortfall.Norm() < longestLag*change.Norm()+leastJump+jumpSigmas*noise {
		l.change2 += change.Dot(change)
		l.product += change.Dot(shortfall)
		l.shortfall2 += shortfall.Dot(shortfall)
		l.steps++
	}
	l.start, l.startVelocity, l.startTime = m.Value, l.velocity, m.Time
	l.travel = ahead.Scale(-1)
}

// seconds returns the lag and its sigma. The prior keeps chance from giving a large one to a vehicle that hardly accelerates.
func (l *lagMeter) seconds() (lag, sigma float64) {
	const (
		usualNoise = 0.3 // m in a step, on each axis; it counts as one step
		priorSigma = 0.5 // s
	)
	if l.change2 == 0 {
		return 0, 0
	}
	variance := (l.shortfall2 - l.product*l.product/l.change2 + 2*usualNoise*usualNoise) / (2 * l.steps)
	information := l.change2 + variance/(priorSigma*priorSigma)
	return l.product / information, math.Sqrt(variance / information)
}
