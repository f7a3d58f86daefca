package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/output"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/vehicle"
)

// Constant is a calibrated value, with its sigma in the same unit. One that starts with a sigma of zero is not learned.
// Any other starting sigma of a delay, the pivot, the antenna or the gyro's scale is raised to a third of the value,
// so that driving can correct a false one.
type Constant struct{ Value, Sigma float64 }

// Calibration is what the filter learns about the vehicle, beyond the IMU's biases.
// To set one constant, start from [DefaultCalibration]: the others would be held at zero.
type Calibration struct {
	// The delays are how much later than the IMU each sensor stamps the same instant, in seconds.
	FixDelay, GroundVelocityDelay, WheelDelay Constant
	// WheelScale is the speed that the wheels report over the true one. A Value of zero stands for 1, to be learned.
	WheelScale Constant
	// MountPitch and MountYaw turn the IMU on the vehicle, in rad, beyond what the caller has allowed for.
	MountPitch, MountYaw Constant
	// Pivot is how far ahead of the vehicle's origin the point lies that does not slip sideways in a turn, in m.
	Pivot Constant
	// Squat is how far the nose rises for each m/s² of forward acceleration, in radians.
	Squat Constant
	// These stay at zero until the motion proves them wrong. From any other value they are learned at once.
	// AntennaX and AntennaY move the GNSS antenna forward and to the left, in metres.
	AntennaX, AntennaY Constant
	// GyroScaleError is the share of the gyro's reading that is too much.
	GyroScaleError Constant
	// PoseDelay is as the other delays.
	PoseDelay Constant
	Magnetism
}

// field ties a constant to its state.
type field struct {
	*Constant
	kind *states.Kind
}

func (c *Calibration) fields() [13]field {
	return [...]field{
		{&c.FixDelay, aiding.FixDelay},
		{&c.GroundVelocityDelay, aiding.GroundVelocityDelay},
		{&c.WheelDelay, aiding.WheelDelay},
		{&c.WheelScale, aiding.WheelScale},
		{&c.MountPitch, states.MountPitch},
		{&c.MountYaw, states.MountYaw},
		{&c.Pivot, vehicle.Pivot},
		{&c.Squat, vehicle.Squat},
		{&c.AntennaX, aiding.AntennaX},
		{&c.AntennaY, aiding.AntennaY},
		{&c.GyroScaleError, bank.GyroScale},
		{&c.PoseDelay, aiding.PoseDelay},
		{&c.Declination, aiding.Declination},
	}
}

// DefaultCalibration returns starting values that fit most vehicles.
func DefaultCalibration() Calibration {
	c := Calibration{Magnetism: unknownMagnetism()}
	for _, f := range c.fields() {
		*f.Constant = Constant(f.kind.Usual)
	}
	return c
}

func (c *Calibration) starts() (all []states.Start) {
	for _, f := range c.fields() {
		all = append(all, states.Start{Kind: f.kind, Constant: f.kind.Prior(states.Constant(*f.Constant))})
	}
	return all
}

// Learned is what the filter has found out about the sensors. Vectors are in body axes.
type Learned struct {
	GyroBias, GyroBiasSigma   lie.Vec3 // in rad/s
	AccelBias, AccelBiasSigma lie.Vec3 // in m/s²
	GyroNoise, AccelNoise     lie.Vec3 // densities, in rad/s/√Hz and m/s²/√Hz
	// VelocityLag is the seconds by which a GroundVelocity lags the fixes, if that is so much that it gets almost no weight.
	VelocityLag float64
	// Calibration has its starting values for whatever does not apply to this vehicle.
	Calibration
}

// Learned returns the present values. Their Calibration may be saved, for [Config.Calibration] in a later run.
// While the Phase is Idle, only the Calibration is set.
func (n *Navigator) Learned() Learned {
	n.ensureConfigured()
	b := &n.filter.bank
	f := b.Best()
	learned := Learned{
		GyroBias:       f.GyroBias,
		GyroBiasSigma:  f.P.Block(ins.GyroBias, ins.GyroBias).Diagonal().Sqrt(),
		AccelBias:      f.AccelBias,
		AccelBiasSigma: f.P.Block(ins.AccelBias, ins.AccelBias).Diagonal().Sqrt(),
		GyroNoise:      b.Now.Noise.Gyro,
		VelocityLag:    n.filter.inputs.VelocityLag(b),
		AccelNoise:     b.Now.Noise.Accel,
	}
	learned.Magnetism = n.config.Calibration.Magnetism
	learned.take(&n.filter.inputs.Compass)
	for _, c := range learned.fields() {
		*c.Constant = Constant(b.Layout.Constant(f, c.kind))
	}
	learned.AntennaX.Value -= output.Discount(&b.Layout, f, aiding.AntennaX, n.config.Calibration.FixDelay.Value)
	return learned
}
