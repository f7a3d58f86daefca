package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// Inspection is what the node's checks make of a bag.
type Inspection struct {
	node.Status // of the run with every cure applied, but with the findings of all runs
	// Parameters is a parameter file with the topics and the cures.
	Parameters string `json:"parameters"`
}

// Inspect runs the job, applies the cures that are parameters, and runs again, since one fault can hide another.
func (j Job) Inspect(ctx context.Context) (result Inspection, err error) {
	const mostRuns = 4
	findings := []node.Finding{}
	for run, cured := 0, true; cured && run < mostRuns; run++ {
		if result.Status, err = j.Run(ctx); err != nil && !errors.Is(err, errNoEstimate) {
			return result, err
		}
		var settings []string
		for _, f := range result.Findings {
			if f.Setting != "" && !known(findings, f) {
				settings = append(settings, f.Setting)
			}
		}
		// What else a run with a curable fault finds is likely to be that fault's doing.
		cured = len(settings) > 0 && run+1 < mostRuns
		for _, f := range result.Findings {
			if !known(findings, f) && (f.Setting != "" || !cured) {
				findings = append(findings, f)
			}
		}
		for _, setting := range settings {
			if err := j.Params.Assign(setting, j.Name); err != nil {
				return result, err
			}
		}
	}
	result.Findings, result.Parameters = findings, ParamFile(j.Params)
	return result, nil
}

func known(findings []node.Finding, f node.Finding) bool {
	return slices.ContainsFunc(findings, func(g node.Finding) bool { return g.Code == f.Code && g.Topic == f.Topic })
}

// String returns the inspection for a terminal.
func (r Inspection) String() string {
	return Table(func(w io.Writer) {
		fmt.Fprintln(w, "Inputs\n  topic\trate\tgaps\tclock offset\tframe\tnoise\tmessages")
		for _, in := range r.Inputs {
			gaps, frame := "none", in.Frame
			if in.Gaps > 0 {
				gaps = fmt.Sprintf("%d, up to %.1f s", in.Gaps, in.LongestGap)
			}
			if !in.HasTransform {
				frame += " (no transform)"
			}
			fmt.Fprintf(w, "  %s\t%.1f Hz\t%s\t%+.3f s\t%s\t%s\t%s\n", in.Topic, in.Rate, gaps, 0-in.Age, frame, noise(in), Counts(in))
		}
		fmt.Fprintln(w, "  The clock offset is the stamp less the time of arrival.")
		describeLearned(w, r.Learned)
		fmt.Fprintln(w, "Findings")
		for _, level := range []node.Level{node.Warning, node.Info} {
			for _, f := range r.Findings {
				if f.Level == level {
					fmt.Fprintf(w, "  %s %s: %s [%s]\n    cure: %s\n", map[node.Level]string{node.Warning: "warning:", node.Info: "note:"}[level], f.Topic, f.Cause, f.Code, f.Cure)
				}
			}
		}
		if len(r.Findings) == 0 {
			fmt.Fprintln(w, "  none")
		}
		fmt.Fprintf(w, "Result\n  %d estimates; %s at the end\nParameter file\n  %s\n", r.Estimates, r.State, strings.ReplaceAll(strings.TrimSpace(r.Parameters), "\n", "\n  "))
	})
}

func noise(in node.InputStatus) string {
	unit, known := map[string]string{"gnss_fix": "m", "heading": "rad"}[in.Name]
	switch {
	case in.Name == "imu":
		return "see below"
	case !known:
		unit = "m/s"
	}
	return fmt.Sprintf("%.2g %s", in.Scatter, unit)
}
