package node

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

var phaseNames = [...]string{nav.Idle: "waiting", nav.Aligning: "aligning", nav.Tracking: "tracking", nav.DeadReckoning: "dead reckoning"}

var phaseNews = [...]string{
	nav.Idle: "now waiting for GNSS or odometry", nav.Aligning: "now aligning: the position is known, and the heading will be once the vehicle has moved",
	nav.Tracking: "now tracking", nav.DeadReckoning: "now dead reckoning: no fix is being fused",
}

// Status is a snapshot of how the node is doing.
type Status struct {
	State     string        `json:"state"`
	Estimates int           `json:"estimates"` // published so far
	Resets    int           `json:"resets"`
	Inputs    []InputStatus `json:"inputs"`
	Learned   []Quantity    `json:"learned"`
	Findings  []Finding     `json:"findings"`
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
}

func (in *input) status() InputStatus {
	t := &in.traffic
	return InputStatus{
		Name: in.group, Topic: in.Topic, Received: in.received, Used: in.used, Rejected: maps.Clone(in.rejected),
		Rate: t.rate(), Gaps: t.gaps, LongestGap: t.longestGap.Seconds(), Age: t.age,
		Frame: excerpt(in.mount.frame), HasTransform: in.mount.found, Scatter: in.fit.scatter,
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

// Status returns the present status.
func (n *Node) Status() Status {
	s := Status{State: phaseNames[n.navigator.Phase()], Estimates: n.out.published, Resets: n.out.resets, Findings: append([]Finding{}, n.findings...)}
	for _, in := range n.inputs {
		if in.group != "" && in.Name != "" {
			s.Inputs = append(s.Inputs, in.status())
		}
	}
	if n.navigator.Phase() != nav.Idle {
		s.Learned = n.learned()
	}
	return s
}

func (n *Node) learned() []Quantity {
	l := n.navigator.Learned()
	all := []Quantity{
		{Name: "gyro bias", Unit: "rad/s", Value: list(l.GyroBias), Sigma: list(l.GyroBiasSigma)},
		{Name: "accelerometer bias", Unit: "m/s²", Value: list(l.AccelBias), Sigma: list(l.AccelBiasSigma)},
		{Name: "gyro noise", Unit: "rad/s/√Hz", Value: list(l.GyroNoise)},
		{Name: "accelerometer noise", Unit: "m/s²/√Hz", Value: list(l.AccelNoise)},
	}
	start := calibrations(&n.params.calibration)
	for i, c := range calibrations(&l.Calibration) {
		if c.field.Sigma < 0.9*start[i].field.Sigma {
			all = append(all, Quantity{strings.ReplaceAll(c.name, "_", " "), c.unit, []float64{c.field.Value}, []float64{c.field.Sigma}, "calibration." + c.name})
		}
	}
	return all
}

func list(v lie.Vec3) []float64 { return []float64{v.X, v.Y, v.Z} }

// String returns each value with its sigma, to the sigma's first two digits, and the unit.
func (q Quantity) String() string {
	parts := make([]string, len(q.Value))
	for i, value := range q.Value {
		if q.Sigma == nil {
			parts[i] = fmt.Sprintf("%.2g", value)
			continue
		}
		decimals := int(min(max(1-math.Floor(math.Log10(q.Sigma[i])), 0), 6))
		parts[i] = fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, q.Sigma[i])
	}
	return strings.TrimSpace(strings.Join(parts, ", ") + " " + q.Unit)
}
