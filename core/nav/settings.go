package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/vehicle"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/warmstart"
)

// settings is a Config, dealt out to the parts.
type settings struct {
	plain, gating bool
	iterations    int
	imu           imu.Model
	layout        states.Layout
	inputs        []aiding.Input
	prior         align.Prior
	parking       *warmstart.Parking // may be nil
	poseFrame     states.Placement
	poseDrift     float64
	compass       compass.Calibration
	vehicle       vehicle.Config
}

func (c *Config) enabled(p Part) bool { return c.Disabled&p == 0 }

func (c *Config) settings() *settings {
	s := &settings{
		plain:      c.Plain,
		gating:     !c.Plain && c.enabled(Gating),
		iterations: c.Iterations,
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
	}
	if c.Parking != nil && c.Initial == nil && !c.Plain {
		s.parking = new(warmstart.Parking(*c.Parking))
	}
	if c.PoseFrame != nil {
		s.poseFrame = states.Placement(*c.PoseFrame)
	}
	receivers := 0
	for _, source := range c.Sources {
		if !source.Kind.known() {
			source.Kind = Heading // it only holds the index, and gets no measurements
		}
		input := aiding.Input{Source: aiding.Sources[source.Kind], T: source.Toward}
		if source.Kind == Fix {
			input.Source = aiding.Receivers[min(receivers, aiding.MostReceivers-1)]
			receivers++
		}
		s.inputs = append(s.inputs, input)
		if source.Kind == Wheels {
			s.vehicle.Toward = input.T // so that one setting governs all that is sensed in the body
		}
	}
	return s
}
