package health

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// Holds reports whether a finding does at present.
func (m *Monitor) Holds(f *finding.Finding) bool { return f.Holds(m.Evidence(f)) }

// Evidence returns the state of the input that a finding is about.
func (m *Monitor) Evidence(f *finding.Finding) finding.Evidence {
	for _, s := range m.config.Sensors {
		if (s.Topic == f.Topic || s.OwnTopic() == f.Topic) && s.Group == f.Group {
			return m.sensorEvidence(s)
		}
	}
	for _, in := range m.config.Others {
		if in.Topic == f.Topic {
			return m.inputEvidence(in)
		}
	}
	return finding.Evidence{Elapsed: m.elapsed()}
}

// warnings returns those that still hold on a topic, oldest first.
func (m *Monitor) warnings(topic string) (holding []*finding.Finding) {
	all := m.config.Findings.All()
	for i := range all {
		if f := &all[i]; f.Topic == topic && f.Level == finding.Warning && m.Holds(f) {
			holding = append(holding, f)
		}
	}
	return holding
}

func (m *Monitor) inputEvidence(in *input.Input) finding.Evidence {
	return finding.Evidence{Elapsed: m.elapsed(), Used: in.Used, HasMessages: in.Received > 0, Missing: m.missing(in)}
}

func (m *Monitor) sensorEvidence(s *sensor.Sensor) finding.Evidence {
	now := m.inputEvidence(s.Input)
	now.Silent = m.timedOut(s)
	now.Mounted = s.Mounting.Found
	now.Disagrees = m.disagrees(s)
	return now
}

// disagrees judges the sensor that propagates by the others, since it has no innovation of its own.
func (m *Monitor) disagrees(s *sensor.Sensor) bool {
	if s.Propagates {
		return !slices.ContainsFunc(m.aiding, isFused)
	}
	return s.Fit.Latest.Verdict != nav.Used
}

func isFused(s *sensor.Sensor) bool { return s.Used > 0 && s.Fit.Latest.Verdict == nav.Used }
