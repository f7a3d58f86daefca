package vehicle

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// kind finds out from its motion whether a vehicle without odometry is on wheels.
type kind struct {
	sideslip  sideslip
	cornering cornering
	sliding   int // ticks on end for which the sideslip has been far from the prediction
	still     int // ticks on end for which the vehicle has stood without rocking, up to restTicks
}

// Log Bayes factors.
const (
	wheeledEvidence = 2.6 // at which the constraint is taken up
	freeEvidence    = 0.0 // at which it is given up
	// restEvidence speaks against a boat, once the vehicle has been seen at rest. Calm water can
	// mislead it, so it counts only for a vehicle that has no heading without the constraint.
	restEvidence = 1.1
)

// restTicks is longer than a boat seems steady at the top of a swing.
const restTicks = 10

// judgeKind takes the constraint up once the motion has shown that it holds, and gives it up when it stops holding.
func (v *Vehicle) judgeKind(b *bank.Bank, s Situation) {
	const longestSkid = 5 // ticks
	k := &v.kind
	k.follow(b, s)
	switch {
	case k.still == restTicks:
	case v.stop.steady(b) && !b.MotionNow().Moves():
		k.still++
	default:
		k.still = 0
	}
	evidence := k.sideslip.evidence() + min(k.cornering.evidence(), 0)
	if k.still == restTicks && !s.Aligned {
		evidence += restEvidence
	}
	liftsOff := v.wheeled && math.Sqrt(v.slip.Z) > mostSlip/2
	if k.sliding > longestSkid || liftsOff {
		k.sideslip = sideslip{}
		k.sliding = 0
		evidence = math.Inf(-1)
	}
	switch {
	case v.wheeled && evidence < freeEvidence:
		v.release(b)
	case !v.wheeled && evidence > wheeledEvidence && k.sideslip.hasTurned() && (!s.Aligned || facesItsCourse(b)):
		v.constrain(b)
	}
}

// follow takes in a tick.
func (k *kind) follow(b *bank.Bank, s Situation) {
	const (
		biasTime     = 20.0 // s for which an error of the gyro's bias lasts
		scaleNoise   = 0.01 // √rad; a cheap gyro is a per cent out in a quarter turn
		skidSigmas   = 5
		movingSigmas = 3
	)
	f, motion, dt := b.Best(), b.MotionNow(), b.Now.Tick
	drift := b.Now.Noise.Gyro.Z*b.Now.Noise.Gyro.Z + biasTime*f.P[ins.GyroBias+2][ins.GyroBias+2] + scaleNoise*scaleNoise*math.Abs(motion.TurnRate)
	if b.Now.Degraded() {
		drift += b.Now.ExtraNoise.Gyro.Z*b.Now.ExtraNoise.Gyro.Z + motion.YawRate*motion.YawRate
	}
	k.sideslip.age(drift*dt, dt)
	enu := states.ENU(f.Position)
	velocity := enu.ApplyT(f.Velocity)
	g := glide{
		velocity: lie.Vec3{X: velocity.X, Y: velocity.Y},
		variance: states.LevelVariance(f.P.Block(ins.Velocity, ins.Velocity), enu.T().Z) / 2,
		heading:  b.Turned, turnRate: motion.YawRate,
	}
	speed := g.velocity.Norm()
	if s.GNSSIsSilent || b.Now.Synthetic || !(speed > movingSigmas*math.Sqrt(g.variance)) {
		k.sliding = 0
		return
	}
	if !k.sideslip.started {
		k.sideslip.start(&g)
	}
	k.sliding++
	if k.sideslip.update(&g) < skidSigmas {
		k.sliding = 0
	}
	k.cornering.add(speed*f.TurnRate(b.Now.Window.Rate).Z, b.Now.Window.Force.Y, dt)
}

// facesItsCourse reports whether the vehicle goes forward or back, as far as the mounting of its IMU can tell.
func facesItsCourse(b *bank.Bank) bool {
	const mostMounting = 0.35 // rad
	motion, velocity := b.MotionNow(), b.Attitude().ApplyT(b.Best().Velocity)
	return motion.Moves() && math.Atan2(math.Abs(velocity.Y), math.Abs(velocity.X)) < mostMounting+3*motion.Noise.Yaw
}

// constrain takes the constraint up.
func (v *Vehicle) constrain(b *bank.Bank) {
	v.wheeled = true
	v.slip = lie.Splat(firstSlip * firstSlip)
	b.Claim(constants[:]...)
	for f := range b.Filters {
		for _, constant := range constants {
			b.Layout.Restart(f, constant, true)
		}
	}
}

// release gives it up, with all that it has taught, and allows for what it has misled.
func (v *Vehicle) release(b *bank.Bank) {
	const (
		yawSigma   = 0.15 // rad
		tiltSigma  = 0.02 // rad
		speedSigma = 0.3  // m/s
	)
	v.wheeled = false
	b.Unmark()
	for f := range b.Filters {
		for _, constant := range constants {
			b.Layout.Restart(f, constant, false)
		}
		states.WidenYaw(f, yawSigma)
		states.Widen(f, ins.Attitude, tiltSigma)
		states.Widen(f, ins.Velocity, speedSigma)
	}
}

// cornering regresses the sideways specific force on speed times turn rate. The ground or the water
// pushes a vehicle round a turn, for a slope of one. An aircraft banks instead, for a slope of zero.
type cornering struct {
	seconds              float64
	turn, force          float64 // means
	turn2, cross, force2 float64 // covariances
}

func (c *cornering) add(turn, force, dt float64) {
	const memory = 300.0 // s
	c.seconds = min(c.seconds+dt, memory)
	share := dt / c.seconds
	turn, force = turn-c.turn, force-c.force
	c.turn += share * turn
	c.force += share * force
	c.turn2 = (1 - share) * (c.turn2 + share*turn*turn)
	c.cross = (1 - share) * (c.cross + share*turn*force)
	c.force2 = (1 - share) * (c.force2 + share*force*force)
}

// evidence is the log likelihood ratio of a slope of one against zero.
func (c *cornering) evidence() float64 {
	const (
		errorTime = 3.0  // s for which a slope of the ground or a gust lasts
		least     = 1e-4 // (m/s²)²
	)
	pushed := c.force2 - 2*c.cross + c.turn2
	return c.seconds / errorTime * math.Log((c.force2+least)/(pushed+least)) / 2
}
