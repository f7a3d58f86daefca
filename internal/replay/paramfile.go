package replay

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// ParamFile returns a ROS 2 parameter file that holds what differs from the defaults.
func (j Job) ParamFile(params node.Params) string {
	defaults := node.DefaultParams()
	text := "/**:\n  ros__parameters:\n"
	for _, p := range params.Describe() {
		// A sensor that was dead during one recording must not be switched off on the robot.
		if slices.Contains(j.unrecorded, p.Name) && params.Get(p.Name) == `""` {
			continue
		}
		if group, isFields := strings.CutSuffix(p.Name, "fields"); isFields && params.Get(group+"topic") == `""` {
			continue
		}
		// The first line is always written, because ROS refuses an empty block.
		if value := params.Get(p.Name); value != defaults.Get(p.Name) || p.Name == "motion_model" {
			text += fmt.Sprintf("    %s: %s\n", p.Name, value)
		}
	}
	return text
}

// Calibrated returns the parameters with what a run has learned as their starting values.
// The sigmas are widened, since the vehicle and its clocks will not be quite the same next time.
func Calibrated(params node.Params, status node.Status) (node.Params, error) {
	const widening = 3
	defaults := node.DefaultParams()
	for _, q := range status.Learned {
		if q.Parameter == "" {
			continue
		}
		value, sigma := q.Value[0], q.Sigma[0]
		start, startSigma := constant(&params, q.Parameter)
		_, usualSigma := constant(&defaults, q.Parameter)
		// A result that depends on its initial value does not replace it, or the same data would count again at each reuse.
		moved := math.Abs(value-start) / startSigma
		dependsOnPrior := startSigma < usualSigma && sigma > startSigma/widening/2 && moved < 1
		mostlyPrior := sigma > startSigma/math.Sqrt2 && moved < 2
		if dependsOnPrior || mostlyPrior {
			continue
		}
		decimals := 5
		if q.Unit == "T" {
			decimals = 8
		}
		if err := params.Set(q.Parameter, fmt.Sprintf("[%.*f, %.2g]", decimals, value, min(widening*sigma, max(startSigma, usualSigma)))); err != nil {
			return params, fmt.Errorf("the calibration ended out of range, so check the warnings: %w", err)
		}
	}
	return params, nil
}

// constant returns the two numbers of a calibration parameter.
func constant(params *node.Params, name string) (value, sigma float64) {
	first, second, _ := strings.Cut(strings.Trim(params.Get(name), "[]"), ", ")
	value, _ = strconv.ParseFloat(first, 64)
	sigma, _ = strconv.ParseFloat(second, 64)
	return value, sigma
}
