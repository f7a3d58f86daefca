package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/integrity"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/vehicle"
)

// settings is a Config, dealt out to the parts.
type settings struct {
	plain      bool
	iterations int
	fixDelay   states.Constant
	imu        imu.Model
	layout     states.Layout
	inputs     []aiding.Input
	prior      align.Prior
	parking    *Parking // may be nil
	poseDrift  float64
	compass    compass.Calibration
	vehicle    vehicle.Config
	integrity  integrity.Config
}

func (c *Config) enabled(p Part) bool { return c.Disabled&p == 0 }

func (c *Config) settings() *settings {
	s := &settings{
		plain:      c.Plain,
		iterations: c.Iterations,
		fixDelay:   aiding.FixDelay.Prior(states.Constant(c.Calibration.FixDelay)),
		poseDrift:  c.PoseDrift,
		compass:    c.Calibration.start(),
		layout:     states.NewLayout(c.Calibration.starts()),
		imu: imu.Model{
			GyroNoise: c.IMU.GyroNoise, AccelNoise: c.IMU.AccelNoise,
			GyroBiasWalk: c.IMU.GyroBiasWalk, AccelBiasWalk: c.IMU.AccelBiasWalk,
			Measure: !c.Plain && c.enabled(MeasuredNoise), Mend: !c.Plain,
		},
		prior: align.Prior{
			GyroBiasSigma: c.IMU.GyroBiasSigma, AccelBiasSigma: c.IMU.AccelBiasSigma,
			Attitude: (*align.Attitude)(c.Initial),
		},
		vehicle: vehicle.Config{
			Wheeled: c.Motion == Wheeled, Free: c.Motion == Free, Origin: c.Origin,
			Stops: c.enabled(Stops), NHC: c.enabled(NoSlip), Toward: ins.RightInvariant,
		},
		integrity: integrity.Config{
			Gating:        !c.Plain && c.enabled(Gating),
			GyroBiasSigma: c.IMU.GyroBiasSigma, AccelBiasSigma: c.IMU.AccelBiasSigma,
		},
	}
	if c.Parking != nil && c.Initial == nil && !c.Plain {
		s.parking = new(*c.Parking)
	}
	if c.PoseFrame != nil {
		s.prior.PoseFrame = states.Placement(*c.PoseFrame)
	}
	for _, source := range c.Sources {
		input := aiding.Input{Source: aiding.Sources[source.Kind], T: source.Toward}
		s.inputs = append(s.inputs, input)
		if input.Carries {
			s.vehicle.Toward = input.T // so that one setting governs all that is sensed in the body
		}
	}
	return s
}
