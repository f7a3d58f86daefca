package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// levelLimit is the χ² on two axes that one sound start in a thousand exceeds.
const levelLimit = 13.8

// recall tests a parking. A vehicle can be turned while it is off, so two filters run: one from the parking's
// heading, and one from scratch. The first is in use only from when the fixes and the tilt agree with the
// parking until the second has found a heading as good, or has ruled that one out.
type recall struct {
	fate          Recall
	level, placed bool // the tilt and the fixes have agreed
	moved         bool // or turned, since the start
	gyro          stillGyro

	expected lie.Vec3 // the position at that fix, by dead reckoning from the parking
	variance float64  // of that, on each level axis
	tested   float64  // the fixes' variance at the last test

	driven   float64 // m
	unproven float64 // the variance that the yaw owes to a heading that driving has yet to bear out
}

func (r *recall) pending() bool { return r.fate == Awaited || r.fate == OnTrial }

// stillGyro notices a turn with no filter, and so with no idea of the bias.
type stillGyro struct {
	heard  bool
	rate   float64 // about the vertical, at first
	turned float64 // rad
}

func (s *stillGyro) hasTurned(now *imu.Sample) bool {
	const (
		sigmas    = 6    // of a tick's noise, and of the first one's
		warmUp    = 0.01 // rad/s by which the bias may change
		leastTurn = 0.02 // rad
	)
	w := &now.Window
	if !w.Full {
		return false
	}
	rate := w.Rate.Dot(w.Force) / w.Force.Norm()
	if !s.heard {
		s.heard, s.rate = true, rate
	}
	if change := rate - s.rate; math.Abs(change) > warmUp+sigmas*now.Noise.Gyro.Z/math.Sqrt(now.Tick) {
		s.turned += change * now.Tick
	}
	return math.Abs(s.turned) > leastTurn
}

func attitudeOf(p *Parking) *align.Attitude {
	const (
		tiltSigma     = 0.03 // rad; as much as the test of the tilt lets pass
		leastYawSigma = 0.01 // rad; a parked vehicle settles on its tyres
	)
	return &align.Attitude{RPY: p.RPY, Sigma: lie.Vec3{X: tiltSigma, Y: tiltSigma, Z: max(p.YawSigma, leastYawSigma)}}
}

// recalled returns the filter that began from the parking.
func (g *guarded) recalled() *estimator {
	if g.recall.fate == OnTrial {
		return &g.estimator
	}
	return &g.challenger
}

// expectFix reckons where the first fix should put the vehicle. Call it before each measurement.
func (g *guarded) expectFix(m *aiding.Measurement) {
	e, p, r := g.recalled(), g.settings.parking, &g.recall
	if m.Source.Measures != aiding.Position || e.aligner.Anchored {
		return
	}
	r.expected = p.Position
	r.variance = p.PositionSigma * p.PositionSigma
	r.tested = math.Inf(1)
	if e.aligner.Started {
		position, variance := e.place()
		r.expected = earth.FromECEF(p.Position).Frame().ToECEF(align.Nowhere.FromECEF(position))
		r.variance += variance
	}
}

// testPlace compares the fixes with that, and again each time that they have become twice as sure, until it moves.
func (g *guarded) testPlace(m *aiding.Measurement) {
	const settling = 0.02 // m, as a sigma
	e, r := g.recalled(), &g.recall
	if m.Source.Measures != aiding.Position || !e.aligner.Anchored || r.moved && r.placed {
		return
	}
	position, variance := e.place()
	if variance > r.tested/4 {
		return
	}
	r.tested = variance
	miss := position.Sub(r.expected).Cross(earth.Up(position))
	r.placed = miss.Dot(miss) < levelLimit*(r.variance+variance+settling*settling)
	if !r.placed {
		g.endRecall(Carried)
	}
}

// judgeRecall is called at each tick.
func (g *guarded) judgeRecall() {
	r, e := &g.recall, g.recalled()
	turned := r.gyro.hasTurned(&g.bank.Now)
	r.moved = r.moved || turned || e.aligner.Started && e.bank.MotionNow().Moves()
	switch {
	case g.aligner.ByPose:
		g.endRecall(NothingToRecall) // the pose says more
	case turned && !e.aligner.Started:
		g.endRecall(Turned) // no filter has followed it
	case r.fate == OnTrial:
		g.testHeading()
	case !r.level:
		g.testTilt()
	}
	if r.fate == Awaited && r.level && r.placed {
		g.changePlaces()
		r.fate = OnTrial
	}
}

func (g *guarded) testTilt() {
	const change = 0.7 // of the bias's sigma, from one power-up to the next
	window, then := &g.bank.Now.Window, g.settings.parking.Force
	if !window.Full {
		return
	}
	miss := window.Force.Cross(then.Scale(1 / then.Norm()))
	sigma := math.Hypot(change*g.prior.AccelBiasSigma, window.ForceRange/2)
	g.recall.level = miss.Dot(miss) < levelLimit*sigma*sigma && window.Force.Dot(then) > 0
	if !g.recall.level {
		g.endRecall(Tilted)
	}
}

func (g *guarded) testHeading() {
	const (
		asGood       = 2    // times the variance
		goodEnough   = 0.02 // rad, as a sigma
		cover        = 0.5  // of the distance to the other answer, as a sigma
		grace        = 5    // m of driving, over which the parking's word gives way to the data's
		looseCompass = 1    // rad; a sigma from which it says nothing
	)
	r, fresh := &g.recall, &g.challenger
	variance := g.bank.YawVariance()
	meanSquare, ruledOut := fresh.aligner.Compare(&fresh.bank, g.bank.Attitude(), variance, yawMargin(fresh.monitor.Wandering))
	if r.moved {
		r.driven += g.bank.Best().Velocity.Norm() * g.bank.Now.Tick
	}
	share := cover * min(r.driven/grace, 1)
	r.unproven = share * share * meanSquare
	if miss := g.compassMiss; miss.Sigma > 0 && miss.Sigma < looseCompass {
		sigmas := math.Abs(miss.Value) / miss.Sigma
		ruledOut = ruledOut || sigmas > 3
		r.unproven += cover * cover * miss.Value * miss.Value * min(max(sigmas-1, 0), 1)
	}
	switch {
	case !g.aligner.Aligned:
		g.endRecall(NothingToRecall) // it has been lost again, as in a gap of the IMU
	case ruledOut:
		g.endRecall(Turned)
	case fresh.aligner.Aligned && fresh.bank.YawVariance() < max(asGood*variance, goodEnough*goodEnough):
		g.endRecall(Confirmed)
	}
}

// endRecall leaves the filter that began from scratch in use.
func (g *guarded) endRecall(fate Recall) {
	if g.recall.fate == OnTrial {
		g.changePlaces()
	}
	g.recall = recall{fate: fate}
}

func (g *guarded) changePlaces() {
	g.bank.Unmark()
	g.challenger.monitor.LastReset = g.monitor.LastReset
	g.estimator, g.challenger = g.challenger, g.estimator
}

// place returns the body's position, and its variance on each level axis.
func (e *estimator) place() (position lie.Vec3, variance float64) {
	f := e.bank.Best()
	covariance := f.P.Block(ins.Position, ins.Position).Add(e.monitor.PositionDoubt(e.bank.Now.Time))
	level := states.LevelVariance(covariance, earth.Up(f.Position))
	return f.Position.Add(e.monitor.Lean.At(&f.State)), level / 2
}
