package health

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// notableDelay is in seconds, and more than a receiver usually takes to work out and send a fix.
const notableDelay = 0.15

var largeDelay = &finding.Problem{
	Code:    "delay",
	Level:   finding.Info,
	Cause:   "has a time offset: its stamps are %.2f s %s than the IMU's for the same motion, which the filter compensates",
	Cure:    "have both drivers stamp a message with the time of measurement, not of sending",
	Holds:   finding.WhileRenewed,
	Symptom: true,
}

// checkLearned names what has been learned to be far from nominal.
func (m *Monitor) checkLearned() {
	m.learned = m.config.Filter.Learned()
	for _, s := range m.config.Sensors {
		if s.Delay != nil {
			checkDelay(s, *s.Delay(&m.learned.Calibration))
		}
	}
	for _, s := range m.config.Sensors {
		if s.CheckLearned != nil {
			s.CheckLearned(&m.learned)
		}
		m.checkDistance(s, s.Constants)
	}
	m.checkDistance(m.config.IMU, m.config.Constants)
}

var farCalibration = &finding.Problem{
	Code:    "far-calibration",
	Level:   finding.Warning,
	Cause:   "the %s is estimated at %s, far from its initial value of %s",
	Cure:    "correct the driver or the transform, or set SETTING",
	Delay:   30 * time.Second,
	Holds:   finding.WhileRenewed,
	Symptom: true,
}

// checkDistance names the first of some constants that has ended up where no sound vehicle has it.
func (m *Monitor) checkDistance(s *sensor.Sensor, constants []param.Constant) {
	for _, c := range constants {
		start, now := c.In(&m.config.Calibration), c.In(&m.learned.Calibration)
		if c.Far > 0 && sensor.Beyond(nav.Constant{Value: now.Value - start.Value, Sigma: now.Sigma}, c.Far, s.Reported(farCalibration)) {
			s.ReportAll(farCalibration, c.Settings(now.Value), c.Words(), c.Format(now.Value), c.Format(start.Value))
			return
		}
	}
}

func checkDelay(s *sensor.Sensor, delay nav.Constant) {
	if !sensor.Beyond(delay, notableDelay, s.Reported(largeDelay)) && !sensor.Proven(delay, notableDelay) {
		return
	}
	direction := "earlier"
	if delay.Value > 0 {
		direction = "later"
	}
	s.Report(largeDelay, math.Abs(delay.Value), direction)
}
