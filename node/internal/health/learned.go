package health

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// notableDelay is in seconds, and more than a receiver usually takes to work out and send a fix.
const notableDelay = 0.15

var largeDelay = &finding.Problem{
	Code:  "delay",
	Level: finding.Info,
	Cause: "stamps an instant %.2f s %s than the IMU does, which is being allowed for",
	Cure:  "stamp both at the time of measurement",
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
	}
}

func checkDelay(s *sensor.Sensor, delay nav.Constant) {
	if !sensor.SurelyBeyond(delay, notableDelay) || s.Reported(largeDelay) {
		return
	}
	direction := "earlier"
	if delay.Value > 0 {
		direction = "later"
	}
	s.Report(largeDelay, math.Abs(delay.Value), direction)
}
