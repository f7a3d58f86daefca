// Package vehicle fuses what follows from the vehicle's nature: zero-velocity updates (ZUPT) while it
// stands, and the non-holonomic constraint (NHC) while it rolls. It may import bank and the parts below that.
package vehicle

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Config says what may be assumed.
type Config struct {
	Wheeled bool     // from the start
	Free    bool     // not even once wheels report
	Origin  lie.Vec3 // about which it turns unless wheels say otherwise, in the body
	Stops   bool     // are detected
	NHC     bool     // is fused
	Toward  ins.ErrorDefinition
}

// Vehicle is what is known of the vehicle and its present motion. A copy is a snapshot.
type Vehicle struct {
	config  *Config
	wheeled bool
	origin  lie.Vec3 // of the wheels' frame, in the body
	slip    lie.Vec3 // mean square
	wheels  wheels
	stop    stop
	kind    kind

	standingTurn standingTurn
}

// Situation is what the other parts know that bears on the constraints.
type Situation struct {
	Aligned      bool
	WheelsAgree  bool // they report, and are not being rejected
	WheelsFailed bool // they have been set aside
	GNSSIsSilent bool
}

// New returns a vehicle that has not moved yet.
func New(config *Config) Vehicle {
	return Vehicle{config: config, wheeled: config.Wheeled, origin: config.Origin, slip: lie.Splat(firstSlip * firstSlip)}
}

// Start claims the states of a vehicle that is known to be wheeled.
func (v *Vehicle) Start(b *bank.Bank) {
	if v.wheeled {
		v.constrain(b)
	}
}

// constants are those that the NHC teaches.
var constants = [...]*states.Kind{states.MountPitch, states.MountYaw, Pivot, Squat}

// Wheeled reports whether the vehicle is said to be, has wheel odometry, or has moved as if on wheels.
func (v *Vehicle) Wheeled() bool { return v.wheeled }

// Stopped reports whether the vehicle stands.
func (v *Vehicle) Stopped() bool { return v.stop.stopped }

// Parked reports whether more than the estimate's own speed says so.
func (v *Vehicle) Parked() bool { return v.stop.proven }

// Moves reports whether it clearly moves or turns, for an IMU that repeats a reading and so cannot say.
func (v *Vehicle) Moves(b *bank.Bank) bool {
	const (
		crawl = 0.05 // m/s; more than the noise of wheels at rest
		turn  = 0.1  // rad/s
	)
	if v.wheels.received && b.Now.Time-v.wheels.last < staleWheels {
		return !v.wheels.still && (v.wheels.mean.Norm() > crawl || math.Abs(v.wheels.yawRate) > turn)
	}
	motion := b.MotionNow()
	return motion.Moves() && motion.Speed > 2*crawl || math.Abs(motion.TurnRate) > turn
}

// Rolls reports whether the vehicle is held to the NHC.
func (v *Vehicle) Rolls() bool { return v.wheeled && v.config.NHC }

// Constrain fuses the constraints that hold at this tick.
func (v *Vehicle) Constrain(b *bank.Bank, s Situation) {
	const knownSpeed = 1                        // m/s, as a sigma
	carried := s.WheelsFailed && v.wheels.still // as on a ferry
	if v.config.NHC && !v.config.Wheeled && !v.config.Free && !v.wheels.received {
		v.judgeKind(b, s)
	}
	v.stop.proven = v.fuseStop(b, s)
	if v.stop.proven || !v.Rolls() || carried {
		return
	}
	if !s.Aligned && !b.Searching() && v.stop.stopped {
		return // its heading is a guess, and the NHC would deny a crawl in any other direction
	}
	// Before the speed is known, the NHC would give a bank evidence that is only linearisation error.
	if v.wheels.received || s.Aligned || states.TotalSigma(b.Best(), ins.Velocity) < knownSpeed {
		v.fuseNHC(b)
	}
}

func (v *Vehicle) rule(b *bank.Bank, limit float64) bank.Rule {
	return bank.Rule{Gate: innovation.Gate{Limit: limit, Falloff: 1}, Toward: v.config.Toward, Held: b.HeldNow(), HoldYaw: b.YawHidden}
}
