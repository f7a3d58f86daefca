package node

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/node/internal/events"
	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// Status is a snapshot of how the node is doing.
type Status struct {
	State     string        `json:"state"`
	Estimates int           `json:"estimates"` // published so far
	Resets    int           `json:"resets"`
	Inputs    []InputStatus `json:"inputs"`
	Learned   []Quantity    `json:"learned"`
	Findings  []Finding     `json:"findings"`
	// MotionModel begins with "wheeled" or "free", and goes on to say why.
	MotionModel string `json:"motion_model"`
	// NotReady says why a controller may not drive on the estimate. It is empty if one may.
	NotReady string `json:"not_ready,omitempty"`

	events events.Snapshot
}

// Status returns the present status.
func (n *Node) Status() Status {
	status := Status{
		State:       n.phase(),
		Estimates:   n.output.Published(),
		NotReady:    n.ready.Reason(),
		Learned:     n.learned(),
		Findings:    []Finding{},
		MotionModel: n.filter.MotionModel(),
		events:      n.events.Snapshot(),
	}
	status.Resets, _ = n.filter.Resets()
	for _, s := range n.sensors.All {
		if s.Name != "" {
			status.Inputs = append(status.Inputs, statusOf(s))
		}
	}
	for _, f := range n.findings.All() {
		shown := findingOf(f)
		shown.Cleared = !n.health.Holds(&f)
		status.Findings = append(status.Findings, shown)
	}
	return status
}

// InputStatus describes one sensor. Times are in seconds.
type InputStatus struct {
	Name         string         `json:"name"` // the first part of its parameters' names
	Topic        string         `json:"topic"`
	Received     int            `json:"received"`
	Used         int            `json:"used"`
	Rejected     map[string]int `json:"rejected"` // by reason
	Rate         float64        `json:"rate"`
	Gaps         int            `json:"gaps"` // of five periods or more
	LongestGap   float64        `json:"longest_gap"`
	Age          float64        `json:"age"` // from stamp to arrival, of late
	Frame        string         `json:"frame"`
	HasTransform bool           `json:"has_transform"`
	// Scatter is the sigma from one measurement to the next, on its first axis. The IMU's is among what is learned.
	Scatter float64 `json:"scatter"`
	// Unchecked says what the drive has yet to show of its signs, scale and axes, and what to drive.
	Unchecked string `json:"unchecked,omitempty"`
}

func statusOf(s *sensor.Sensor) InputStatus {
	return InputStatus{
		Name:         s.Group,
		Topic:        s.Topic,
		Received:     s.Received,
		Used:         s.Used,
		Rejected:     maps.Clone(s.Rejected),
		Rate:         s.Traffic.Rate(),
		Gaps:         s.Traffic.Gaps,
		LongestGap:   s.Traffic.LongestGap.Seconds(),
		Age:          s.Traffic.Age,
		Frame:        excerpt.Of(s.Mounting.Frame),
		HasTransform: s.Mounting.Found,
		Scatter:      s.Fit.Scatter,
		Unchecked:    s.Unchecked(),
	}
}

// Quantity is something that the node has learned, in SI units. Vectors are in the base frame's axes.
type Quantity struct {
	Name      string    `json:"name"`
	Unit      string    `json:"unit"`
	Value     []float64 `json:"value"`
	Sigma     []float64 `json:"sigma,omitempty"`     // nil for what is measured and not estimated
	Parameter string    `json:"parameter,omitempty"` // that takes [value, sigma] for the next start, if any
}

func (n *Node) learned() (all []Quantity) {
	for _, q := range n.filter.Quantities() {
		all = append(all, Quantity(q))
	}
	return all
}

// String returns each value with its sigma, to the sigma's first two digits, and the unit.
func (q Quantity) String() string {
	parts := make([]string, len(q.Value))
	for i, value := range q.Value {
		if q.Sigma == nil {
			parts[i] = fmt.Sprintf("%.2g", value)
			continue
		}
		decimals := int(min(max(1-math.Floor(math.Log10(q.Sigma[i])), 0), 8))
		parts[i] = fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, q.Sigma[i])
	}
	return strings.TrimSpace(strings.Join(parts, ", ") + " " + q.Unit)
}

// Finding is something amiss with an input. Each is logged once, and then kept up to date.
type Finding struct {
	Code  string `json:"code"`  // stable; docs/troubleshooting.md has an entry for each
	Level Level  `json:"level"` // Info if the node copes with it
	Topic string `json:"topic"`
	Cause string `json:"cause"`
	Cure  string `json:"cure"`
	// Setting is the cure as name:=value, if a parameter can give it.
	Setting string `json:"setting,omitempty"`
	// SecondSetting goes with it, if the cure takes two.
	SecondSetting string `json:"second_setting,omitempty"`
	// Cleared says that it no longer holds: it has passed, or another finding explains it.
	Cleared bool `json:"cleared,omitempty"`

	_ struct{} // keeps literals keyed, so that fields can be added
}

func findingOf(f finding.Finding) Finding {
	var settings [2]string
	copy(settings[:], f.Settings)
	return Finding{Code: f.Code, Level: Level(f.Level), Topic: f.Topic, Cause: f.Cause, Cure: f.Cure, Setting: settings[0], SecondSetting: settings[1]}
}

// String returns the finding as it is logged.
func (f Finding) String() string {
	return fmt.Sprintf("%s: %s; %s [%s]", f.Topic, f.Cause, f.Cure, f.Code)
}
