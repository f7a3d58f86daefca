package health

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// The levels of a DiagnosticStatus.
const (
	levelOK uint8 = iota
	levelWarning
	levelError
)

// Summary is what the diagnostics say about the filter.
type Summary struct {
	MotionModel       string
	State, Datum      string
	Estimates, Resets int
	LastReset         string
	Learned           []msgs.KeyValue
	// NotReady is the reason for that, if there is one, and NoIMU says that it is the IMU.
	NotReady string
	NoIMU    bool
}

// Diagnostics gives a status for the filter, one for each input that is a sensor or has a finding, and one for readiness.
func (m *Monitor) Diagnostics(nodeName string, summary Summary) *msgs.DiagnosticArray {
	array := &msgs.DiagnosticArray{Header: msgs.Header{Stamp: msgs.TimeAt(m.config.Clock.Now())}}
	hardware := strings.TrimPrefix(nodeName, "/")
	add := func(name string, d msgs.DiagnosticStatus) {
		d.Name = hardware + ": " + name
		d.HardwareID = hardware
		array.Status = append(array.Status, d)
	}
	add("filter", m.diagnoseFilter(summary))
	for _, s := range m.config.Sensors {
		if s.Name != "" {
			add(m.nameOf(s), m.diagnoseSensor(s))
		}
	}
	for _, in := range m.config.Others {
		d := msgs.DiagnosticStatus{Level: levelOK, Message: "ok"}
		m.addFindings(&d, in.Topic)
		if len(d.Values) > 0 {
			add(in.Topic, d)
		}
	}
	add("ready", msgs.DiagnosticStatus{Level: m.readiness(summary), Message: cmp.Or(summary.NotReady, "ready")})
	return array
}

// nameOf tells sensors that share a topic apart, since an aggregator keeps only one status of a name.
func (m *Monitor) nameOf(s *sensor.Sensor) string {
	first := slices.IndexFunc(m.config.Sensors, func(other *sensor.Sensor) bool { return other.Label() == s.Label() })
	if m.config.Sensors[first] != s {
		return s.Label() + " (" + s.Group + ")"
	}
	return s.Label()
}

func (m *Monitor) readiness(summary Summary) uint8 {
	switch {
	case summary.NoIMU && m.elapsed() >= discoveryTimeout:
		return levelError
	case summary.NotReady != "":
		return levelWarning
	}
	return levelOK
}

func (m *Monitor) diagnoseFilter(summary Summary) msgs.DiagnosticStatus {
	d := msgs.DiagnosticStatus{Level: m.readiness(summary), Message: summary.State}
	addValue(&d, "state", summary.State)
	addValue(&d, "ready", strconv.FormatBool(summary.NotReady == ""))
	if summary.NotReady != "" {
		addValue(&d, "not ready because", summary.NotReady)
	}
	addValue(&d, "motion model", summary.MotionModel)
	addValue(&d, "estimates", strconv.Itoa(summary.Estimates))
	addValue(&d, "resets", strconv.Itoa(summary.Resets))
	if summary.LastReset != "" {
		addValue(&d, "last reset", summary.LastReset)
	}
	addValue(&d, "datum", summary.Datum)
	d.Values = append(d.Values, summary.Learned...)

	// Dead reckoning is no fault on a robot that has nothing else.
	if m.config.Filter.Phase() == nav.DeadReckoning && slices.ContainsFunc(m.aiding, failsToAnchor) {
		d.Level = max(d.Level, levelWarning)
	}
	return d
}

// failsToAnchor reports whether a sensor has published that should give the position, and does not.
func failsToAnchor(s *sensor.Sensor) bool {
	return s.Anchors && s.Received > 0 && s.Lapsed() && (s.SilenceExpected == nil || !s.SilenceExpected())
}

func (m *Monitor) diagnoseSensor(s *sensor.Sensor) msgs.DiagnosticStatus {
	d := msgs.DiagnosticStatus{Level: levelOK, Message: "ok"}
	if s.Received == 0 {
		d.Message = "no messages"
	}
	if failsToAnchor(s) {
		d.Level, d.Message = levelWarning, fmt.Sprintf("no position for %.0f s", s.Unused().Seconds())
	}
	addValue(&d, "rate (Hz)", fmt.Sprintf("%.1f", s.Traffic.Rate()))
	addValue(&d, "delay (s)", fmt.Sprintf("%.3f", s.Traffic.Age))
	addValue(&d, "received", strconv.Itoa(s.Received))
	addValue(&d, "used", strconv.Itoa(s.Used))
	if !s.Propagates {
		addValue(&d, "test ratio", fmt.Sprintf("%.3f", s.Fit.Latest.TestRatio))
	}
	for _, why := range slices.Sorted(maps.Keys(s.Rejected)) {
		addValue(&d, "rejected: "+why, strconv.Itoa(s.Rejected[why]))
	}
	m.addFindings(&d, s.Topic)

	failed := s.Received == 0 || m.timedOut(s) || implausible(s)
	if s.Need == input.Essential && failed && m.elapsed() >= discoveryTimeout {
		d.Level = levelError
	}
	return d
}

// addFindings adds those that still hold.
func (m *Monitor) addFindings(d *msgs.DiagnosticStatus, topic string) {
	for _, f := range m.config.Findings.All() {
		if f.Topic == topic && m.Holds(&f) {
			addValue(d, f.Code, f.Cause+"; "+f.Cure)
		}
	}
	for _, f := range m.warnings(topic) {
		d.Level = levelWarning
		d.Message = f.Cause + "; " + f.Cure
	}
}

func addValue(d *msgs.DiagnosticStatus, key, value string) {
	d.Values = append(d.Values, msgs.KeyValue{Key: key, Value: value})
}
