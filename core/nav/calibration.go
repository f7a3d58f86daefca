package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Constant is a calibrated value. One that starts with a sigma of zero stays as it is.
type Constant struct{ Value, Sigma float64 }

// Calibration is what the filter learns about the vehicle, beyond the IMU's biases.
type Calibration struct {
	// The delays are how much later than the IMU each sensor stamps the same instant, in seconds.
	FixDelay, GroundVelocityDelay, WheelDelay Constant
	// WheelScale is the speed that the wheels report over the true one.
	WheelScale Constant
	// MountPitch and MountYaw turn the IMU on the vehicle, beyond what the caller has allowed for.
	MountPitch, MountYaw Constant
	// Pivot is how far ahead of the vehicle's origin the point lies that does not slip sideways in a turn.
	Pivot Constant
	// Squat is how far the nose rises for each m/s² of forward acceleration, in radians.
	Squat Constant
}

// DefaultCalibration returns starting values that fit most vehicles.
func DefaultCalibration() Calibration {
	return Calibration{
		FixDelay: Constant{0, 0.1}, GroundVelocityDelay: Constant{0, 0.15}, WheelDelay: Constant{0, 0.3},
		WheelScale: Constant{1, 0.03}, MountPitch: Constant{0, 0.05}, MountYaw: Constant{0, 0.05},
		Pivot: Constant{0, 0.5}, Squat: Constant{0, 0.005},
	}
}

// The states beyond the paper's, in the order in which a vehicle may come to need them.
const (
	wander = ins.Calibration + iota // three states: the fixes' slow error in ENU, in its sigmas
	_
	_
	fixDelay
	groundVelocityDelay
	mountPitch // these take a wheeled vehicle
	mountYaw
	pivot
	squat
	wheelScale // and these its odometry
	wheelDelay
	allStates

	firstConstant = fixDelay
)

const (
	wanderTime = 30.0 // s over which a receiver's error stays correlated
	delayWalk  = 5e-4 // s/√s; a free-running clock gains 100 ppm
	scaleWalk  = 5e-5 // per √s; tyres warm up
	mostDelay  = 1.5  // s, within History
)

func (c *Calibration) byState() [allStates - firstConstant]*Constant {
	return [...]*Constant{&c.FixDelay, &c.GroundVelocityDelay, &c.MountPitch, &c.MountYaw, &c.Pivot, &c.Squat, &c.WheelScale, &c.WheelDelay}
}

func constant(x *ins.State, state int) float64 { return x.Calibration[state-ins.Calibration] }

// estimateConstants adds the states that now apply to the vehicle, with their starting sigmas.
func (e *estimator) estimateConstants() {
	upTo, start := mountPitch, e.config.Calibration.byState()
	if e.vehicle.wheels.heard {
		upTo = allStates
	} else if e.vehicle.wheeled {
		upTo = wheelScale
	}
	for i := range e.bank {
		for f := &e.bank[i].Filter; ins.Calibration+f.Calibrations < upTo; f.Calibrations++ {
			state, sigma := ins.Calibration+f.Calibrations, 1.0
			if state >= firstConstant {
				sigma = start[state-firstConstant].Sigma
			}
			f.P.Reset(state, sigma*sigma)
		}
	}
}

// constantsPlausible is false for a filter that has explained a fault away, as spinning wheels by their scale.
func (e *estimator) constantsPlausible() bool {
	const sigmas = 5
	usual := DefaultCalibration()
	for i, start := range e.config.Calibration.byState() {
		if math.Abs(constant(&e.best().State, firstConstant+i)-start.Value) > sigmas*max(start.Sigma, usual.byState()[i].Sigma) {
			return false
		}
	}
	return true
}

// delayState returns the state that holds a kind's delay, if it has one.
func delayState(k Kind) (int, bool) {
	switch k {
	case Fix:
		return fixDelay, true
	case GroundVelocity:
		return groundVelocityDelay, true
	case Wheels:
		return wheelDelay, true
	}
	return 0, false
}

func delayOf(x *ins.State, k Kind) float64 {
	if state, has := delayState(k); has {
		return constant(x, state)
	}
	return 0
}

// held returns the constants that the motion says too little about. Noise in the estimated
// motion would otherwise pass for information, and pull them away.
func (e *estimator) held(x *ins.State, r *ins.Reading) (mask uint64) {
	const leastSpeed, leastAcceleration, leastTurnRate = 0.5, 0.3, 0.05
	hold := func(observable bool, states uint64) {
		if !observable {
			mask |= states
		}
	}
	accel := e.bodyAcceleration(x, r)
	hold(x.Velocity.Norm() > leastSpeed, 1<<mountPitch|1<<mountYaw|1<<wheelScale)
	hold(accel.Norm() > leastAcceleration, 1<<fixDelay|1<<groundVelocityDelay)
	hold(math.Abs(accel.X) > leastAcceleration, 1<<wheelDelay|1<<squat)
	hold(math.Abs(r.Gyro.Z-x.GyroBias.Z) > leastTurnRate, 1<<pivot)
	return mask
}

// age lets dt pass for all that the IMU does not drive.
func (e *estimator) age(dt float64) {
	e.recovery.travelled += e.best().Velocity.Norm() * dt
	fade := math.Exp(-dt / wanderTime)
	for i := range e.bank {
		f := &e.bank[i].Filter
		for state := wander; state < firstConstant; state++ {
			f.Calibration[state-ins.Calibration] *= fade
			for j := range f.P {
				f.P[state][j] *= fade
				f.P[j][state] *= fade
			}
			f.P[state][state] += 1 - fade*fade
		}
		f.Follow(func(e ins.Error) ins.Error {
			e.SetPart(wander, e.Part(wander).Scale(fade))
			return e
		})
		walk := func(state int, density float64) {
			if f.P[state][state] > 0 {
				f.P[state][state] += density * density * dt
			}
		}
		walk(fixDelay, delayWalk)
		walk(groundVelocityDelay, delayWalk)
		walk(wheelDelay, delayWalk)
		walk(wheelScale, scaleWalk)
	}
}

// followDelay is the covariance transformation for the fixes' delay. Fixes pin down r − v·τ, so when
// an update changes v, the position's error must change its share of the delay's error with it.
// Without this, each correction of the velocity would pass for information about the delay.
func followDelay(f *ins.Filter, velocityChange lie.Vec3) {
	tied, variance := f.P[fixDelay].Part(ins.Position), f.P[fixDelay][fixDelay]
	block := f.P.Block(ins.Position, ins.Position).
		Add(lie.Outer(velocityChange, tied.Add(velocityChange.Scale(variance)))).Add(lie.Outer(tied, velocityChange))
	for j, withDelay := range f.P[fixDelay] {
		column := f.P[j].Part(ins.Position).Add(velocityChange.Scale(withDelay))
		f.P[j].SetPart(ins.Position, column)
		f.P[ins.Position][j], f.P[ins.Position+1][j], f.P[ins.Position+2][j] = column.X, column.Y, column.Z
	}
	f.P.SetBlock(ins.Position, block)
	f.Follow(func(e ins.Error) ins.Error {
		e.SetPart(ins.Position, e.Part(ins.Position).Add(velocityChange.Scale(e[fixDelay])))
		return e
	})
}
