package health

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// firstValueTimeout is about a GNSS receiver's cold start.
const firstValueTimeout = 30 * time.Second

var (
	noMessages = &finding.Problem{
		Code:  "no-messages",
		Level: finding.Warning,
		Cause: "no message yet, and the node is waiting for one",
		Cure:  "start its publisher, or correct the topic's name",
		Holds: func(_ *finding.Finding, now finding.Evidence) bool { return now.Missing },
	}
	neverReceived = &finding.Problem{
		Code:  "not-heard",
		Level: finding.Info,
		Cause: "no message yet, so the node runs without it",
		Cure:  "if you have this sensor, set GROUP.topic to its topic",
		Holds: func(_ *finding.Finding, now finding.Evidence) bool { return !now.HasMessages },
	}
	silent = &finding.Problem{
		Code:  "silent",
		Level: finding.Warning,
		Cause: "has sent nothing for %.0f s",
		Cure:  "check its driver and its cable",
		Holds: func(_ *finding.Finding, now finding.Evidence) bool { return now.Silent },
	}
	unusable = &finding.Problem{
		Code:  "unusable",
		Level: finding.Warning,
		Cause: "none of its first %d messages was usable (%s)",
		Cure:  "check what the driver fills in",
		Holds: finding.UntilUsed,
	}
)

// checkTraffic names the inputs that send nothing, or nothing of use.
func (m *Monitor) checkTraffic() {
	for _, s := range m.config.Sensors {
		if s.Name != "" && !s.Embedded() {
			m.checkSensorTraffic(s)
		}
	}
	for _, in := range m.config.Others {
		if m.awaits(in) {
			in.Report(noMessages)
		}
	}
}

func (m *Monitor) checkSensorTraffic(s *sensor.Sensor) {
	switch {
	case m.awaits(s.Input):
		s.Report(noMessages)
	case s.Received == 0:
		s.Report(neverReceived)
	case m.timedOut(s):
		silence := m.elapsed() - s.LastArrival
		s.Report(silent.Lasted(silence), silence.Seconds())
	case m.onlyEmptyMessages(s) && (s.Reported(unusable) || len(m.warnings(s.Topic)) == 0):
		s.Report(unusable.Cured(s.Advice.Unusable).Lasted(m.elapsed()), s.Received, strings.Join(slices.Sorted(maps.Keys(s.Rejected)), ", "))
	}
}

// missing reports whether an input has sent nothing, and no other substitutes for it.
func (m *Monitor) missing(in *input.Input) bool {
	replaced := in.Need == input.UnlessAided && m.aided()
	return in.Received == 0 && !replaced
}

func (m *Monitor) awaits(in *input.Input) bool { return in.Need != input.Optional && m.missing(in) }

func (m *Monitor) timedOut(s *sensor.Sensor) bool {
	return s.Received > 0 && m.elapsed()-s.LastArrival > s.Timeout && (s.SilenceExpected == nil || !s.SilenceExpected())
}

func (m *Monitor) onlyEmptyMessages(s *sensor.Sensor) bool {
	empty := s.Rejected[string(input.NoFix)] + s.Rejected[string(input.NoInformation)]
	return s.Used == 0 && empty == s.Received && m.elapsed() > firstValueTimeout
}
