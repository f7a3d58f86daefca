package bank

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// A standing vehicle rocks by this much in the wind, or as it is loaded.
const (
	rockingSpeed        = 0.01 // m/s
	rockingAcceleration = 0.04 // m/s²
)

// Acceleration returns the acceleration over the ground, in body axes, for a smoothed reading.
func (b *Bank) Acceleration(x *ins.State, r *ins.Reading) lie.Vec3 {
	return imu.Force(r, x).Add(x.Attitude.ApplyT(b.Gravity))
}

// Motion returns the motion at a state and a reading.
func (b *Bank) Motion(x *ins.State, r *ins.Reading) states.Motion {
	levels := &b.manoeuvre.acceleration
	return states.Motion{
		Speed:        x.Velocity.Norm(),
		Acceleration: b.Acceleration(x, r),
		YawRate:      r.Gyro.Z - x.GyroBias.Z,
		Noise:        b.noise,
		TurnRate:     b.manoeuvre.turnRate.Level,
		Manoeuvre:    lie.Vec3{X: levels[0].Level, Y: levels[1].Level, Z: levels[2].Level},
		Changed:      b.Now.Time < b.manoeuvre.changedUntil,
		Guessed:      b.Searching() || b.Now.Synthetic,
	}
}

// MotionNow is Motion for the present.
func (b *Bank) MotionNow() states.Motion { return b.Motion(&b.Best().State, &b.Now.Smooth) }

// HeldNow returns the states that the present motion says too little about.
func (b *Bank) HeldNow() uint64 { return b.Layout.Held(b.MotionNow()) }

// AccelerationBias returns the sigma of what the errors of tilt and bias add to the acceleration.
func (b *Bank) AccelerationBias() float64 { return b.accelerationBias }

// measureNoise works out how well the best filter knows its motion, along the vehicle's track.
func (b *Bank) measureNoise() {
	f := b.Best()
	// Each of these is along one axis of the body, and rests on the attitude and on one other part.
	variance := func(byAttitude lie.Vec3, part int, byPart lie.Vec3) float64 {
		return states.Variance(f, ins.Attitude, byAttitude, ins.Attitude, byAttitude) +
			2*states.Variance(f, ins.Attitude, byAttitude, part, byPart) + states.Variance(f, part, byPart, part, byPart)
	}
	axes := f.Attitude.T()
	ofSpeed := variance(axes.X.Cross(f.Velocity), ins.Velocity, axes.X)
	forward := variance(axes.X.Cross(b.Gravity), ins.AccelBias, lie.Vec3{X: -1})
	sideways := variance(axes.Y.Cross(b.Gravity), ins.AccelBias, lie.Vec3{Y: -1})
	b.accelerationBias = math.Sqrt(max(forward, sideways, rockingAcceleration*rockingAcceleration/16))
	b.noise = states.MotionNoise{
		Yaw:   math.Sqrt(b.YawVariance()),
		Speed: max(math.Sqrt(ofSpeed), rockingSpeed),
	}
}

// Complete fills in a synthetic sample. What is not known of the motion is taken to be
// steady: the tilt stays, and the velocity turns with the vehicle. A yaw rate may be given.
func (b *Bank) Complete(s *imu.Sample, yawRate float64, measured bool) {
	const (
		yawRateNoise = 0.02 // rad/s/√Hz, of wheels that roll straight
		skid         = 0.3  // √s; what skid steering adds, for each rad/s
	)
	f := b.Best()
	up := f.Attitude.ApplyT(earth.Up(f.Position))
	if measured {
		s.ExtraNoise.Gyro.Z = min(s.ExtraNoise.Gyro.Z, yawRateNoise+skid*math.Abs(yawRate))
	} else {
		yawRate = s.Gyro.Sub(f.GyroBias.Scale(s.Known)).Dot(up)
	}
	turn := up.Scale(yawRate)
	steady := f.AccelBias.Add(turn.Cross(f.Attitude.ApplyT(f.Velocity))).Sub(f.Attitude.ApplyT(b.Gravity))
	s.Gyro = turn.Add(f.GyroBias)
	s.Accel = s.Accel.Add(steady.Scale(1 - s.Known))
	s.Smooth = s.Reading
}

// AtRest returns a sample with what the IMU would read if the vehicle stood. It is for a reading that is
// repeated meanwhile, whose noise would otherwise act as a bias.
func (b *Bank) AtRest(s *imu.Sample) imu.Sample {
	f, rest := b.Best(), *s
	rest.Gyro = f.TurnRate(lie.Vec3{}).Scale(-1)
	rest.Accel = f.AccelBias.Sub(f.Attitude.ApplyT(b.Gravity))
	rest.Smooth = rest.Reading
	rest.Window.Rate = rest.Gyro
	return rest
}
