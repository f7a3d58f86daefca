package node

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

var phaseNames = [...]string{nav.Idle: "waiting", nav.Aligning: "aligning", nav.Tracking: "tracking", nav.DeadReckoning: "dead reckoning"}

// Status is a snapshot of how the node is doing.
type Status struct {
	State     string
	Estimates int // published so far
	Inputs    []InputStatus
	Learned   []Quantity
	Findings  []Finding
}

// InputStatus counts one sensor's messages.
type InputStatus struct {
	Name           string // the first part of its parameters' names
	Topic          string
	Received, Used int
	Rejected       map[string]int // by reason
}

// Quantity is something that the node has learned, in SI units. Vectors are in the base frame's axes.
type Quantity struct {
	Name, Unit   string
	Value, Sigma []float64 // Sigma is nil for what is measured and not estimated
	Parameter    string    // the parameter that takes [value, sigma] for the next start, if any
}

// Status returns the present status.
func (n *Node) Status() Status {
	s := Status{State: phaseNames[n.navigator.Phase()], Estimates: n.out.published, Findings: slices.Clone(n.findings)}
	for _, in := range n.inputs {
		if in.group != "" && in.Name != "" {
			s.Inputs = append(s.Inputs, InputStatus{in.group, in.Topic, in.received, in.used, maps.Clone(in.rejected)})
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
