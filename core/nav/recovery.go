package nav

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Cause is why the filter was reset.
type Cause int

// The causes.
const (
	// Moved means that the position was taken afresh from fixes that kept disagreeing with it.
	Moved Cause = iota + 1
	// Diverged means that an alignment from scratch found another attitude, and took over.
	Diverged
	// LostIMU means that the IMU was silent for too long to bridge, so alignment began again.
	LostIMU
)

// Reset describes a reset.
type Reset struct {
	Count int // of all resets so far
	Cause Cause
	Time  time.Duration
	Size  float64 // metres for Moved, radians for Diverged, seconds for LostIMU
}

const (
	longestGap = 1.0 // s of the IMU that can be bridged
	// How long fixes must be rejected before they are believed: where the estimate could have drifted
	// that far from them, and where they have jumped.
	patienceNear = 3 * time.Second
	patienceFar  = 30 * time.Second
	// patienceAlone is the same for a velocity, while there are no fixes.
	patienceAlone = 10 * time.Second
)

type recovery struct {
	Reset
	lastFix   time.Duration // that was used
	lastGNSS  time.Duration // of any kind, used or not
	travelled float64       // since lastFix
}

// bridge returns a step across missing readings, with noise for what the vehicle may have done meanwhile.
func bridge(before ins.Reading, s *sample, duration float64) (ins.Step, ins.Noise) {
	const turnRate, acceleration = 0.2, 1.5 // sigmas of their means over half a second, about a straight line
	noise, size := s.noise, math.Sqrt(s.gap)*min(s.gap/0.5, 1)
	noise.Gyro, noise.Accel = noise.Gyro.Add(lie.Splat(turnRate*size)), noise.Accel.Add(lie.Splat(acceleration*size))
	return ins.Step{From: before, To: s.Reading, Duration: min(duration, longestGap)}, noise
}

// restartAfterGap begins alignment again, and keeps the biases and the calibration.
func (e *estimator) restartAfterGap() {
	const leastSpeed = 5 // m/s that the vehicle may have had meanwhile
	f := e.best()
	e.noteReset(LostIMU, e.gap)
	resetBlock(f, ins.Position, f.P.Block(ins.Position, ins.Position).Add(isotropic(min(e.gap*max(f.Velocity.Norm(), leastSpeed), anyPlace))))
	e.level(earth.FromECEF(f.Position).Frame().Axes.T().Mul(f.Attitude).RPY().Z)
	clear(e.gates)
	if e.referenced {
		e.split(true)
	}
}

func (e *estimator) noteReset(cause Cause, size float64) {
	e.recovery.Reset = Reset{e.recovery.Count + 1, cause, e.time, size}
}

// reconsider believes a source that has been rejected for long enough.
func (e *estimator) reconsider(m *entry, o *Outcome) {
	g, r := &e.gates[m.Source], &e.recovery
	switch waited := e.time - g.since; {
	case !g.rejecting || !e.enabled(Gating) || m.Kind == Heading:
	case m.Kind == Fix && waited >= e.patienceWith(g, o):
		e.jumpTo(m, o.Residual, o.Residual.Sub(g.first).Scale(1/waited.Seconds()), o.Sigma.Scale(1/waited.Seconds()))
		g.rejecting, o.Verdict = false, Used
	case m.Kind != Fix && waited > patienceAlone && e.time-r.lastFix > patienceAlone && !e.otherVelocityFits(m):
		// With nothing to side with the IMU, a sensor that cannot drift is the better guess.
		for i := range e.bank {
			e.seat(&e.bank[i].Filter, ins.Velocity, m)
		}
		g.rejecting, o.Verdict = false, Used
	}
	if m.fromGNSS() {
		r.lastGNSS = e.time
	}
	if m.Kind == Fix && !g.rejecting {
		r.lastFix, r.travelled = e.time, 0
	}
	e.search.note(m, !g.rejecting, e.time)
}

func (e *estimator) otherVelocityFits(m *entry) bool {
	for i, source := range e.config.Sources {
		if g := &e.gates[i]; i != m.Source && source.Kind != Heading && source.Kind != Fix && e.time-g.last < History && !g.rejecting {
			return true
		}
	}
	return false
}

func (e *estimator) patienceWith(g *gate, o *Outcome) time.Duration {
	const leastDrift, driftPerMetre, sigmas = 10, 0.3, 10
	distance := o.Residual.Norm()
	couldDrift := distance < leastDrift+driftPerMetre*e.recovery.travelled+sigmas*o.Sigma.Norm()
	if grewSteadily := g.first.Norm() < distance/2; couldDrift || grewSteadily && g.first.Norm() < leastDrift {
		return patienceNear
	}
	return patienceFar
}

// jumpTo takes the position from a fix. If the estimate was also drifting away from the fixes,
// by more than its slack, then the rest of the state is opened up too.
func (e *estimator) jumpTo(m *entry, residual, drift, slack lie.Vec3) {
	const attitudeSigma = 0.1
	e.noteReset(Moved, residual.Norm())
	excess := max(math.Hypot(drift.X, drift.Y)-math.Hypot(slack.X, slack.Y), 0)
	blame, imu := min(excess/max(e.best().Velocity.Norm()/2, 0.3), 1), &e.config.IMU
	for i := range e.bank {
		f := &e.bank[i].Filter
		e.seat(f, ins.Position, m)
		widen(f, ins.Velocity, min(drift.Norm(), anySpeed))
		widen(f, ins.Attitude, blame*attitudeSigma)
		widen(f, ins.GyroBias, blame*imu.GyroBiasSigma/2)
		widen(f, ins.AccelBias, blame*imu.AccelBiasSigma/2)
	}
}

// steadyHeight keeps the vertical channel from running away while the fixes have no altitude.
func (e *estimator) steadyHeight(m *entry) {
	const climbSigma = 2 // m/s
	if m.Kind != Fix || m.Measured[2] {
		return
	}
	e.update(func(x ins.State) (o ins.Observation) {
		o.Residual, o.Noise = m.Axes.ApplyT(x.Velocity), isotropic(climbSigma)
		o.H.SetBlock(ins.Velocity, m.Axes.T())
		o.Keep([3]bool{false, false, true})
		return o
	}, rule{ins.Classic, gateLimit, 0, e.held(&e.best().State, &e.smooth)})
}
