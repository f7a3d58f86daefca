package replay

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// Inspection is what the node's checks make of a bag.
type Inspection struct {
	node.Status         // of the run with every cure that was kept, and with the findings that those answer
	Cures       []Cure  `json:"cures"`
	Offers      []Offer `json:"further_sensors"`
	// Parameters is a parameter file with the topics and the cures that were kept.
	Parameters string `json:"parameters"`

	params node.Params
}

// Params returns what the parameter file holds.
func (r Inspection) Params() node.Params { return r.params }

// Inspect runs the job, and tries each cure that is a parameter. It keeps those that help, and
// looks again after each, since one fault can hide another.
func (j Job) Inspect(ctx context.Context) (Inspection, error) {
	const mostTrials = 12
	best, err := j.try(ctx, 0)
	if err != nil {
		return Inspection{}, err
	}
	result := Inspection{Cures: []Cure{}, Offers: j.Offers()}
	var answered []node.Finding
	for len(result.Cures) < mostTrials {
		rivals := best.proposals(result.Cures)
		if len(rivals) == 0 {
			break
		}
		next, kept, err := best.tryEach(ctx, rivals)
		if err != nil {
			return Inspection{}, err
		}
		result.Cures = append(result.Cures, rivals...)
		if kept != nil {
			best = next
			answered = merge(answered, []node.Finding{kept.finding})
		}
	}
	result.Status = best.status
	result.Findings = append(merge(answered, best.status.Findings), missingReceiver(&best.status)...)
	result.params = best.job.Params
	result.Parameters = j.ParamFile(result.params)
	return result, nil
}

// merge adds the findings that are not among the first ones yet.
func merge(first, further []node.Finding) []node.Finding {
	all := append([]node.Finding{}, first...)
	for _, f := range further {
		if !slices.ContainsFunc(first, func(g node.Finding) bool { return g.Code == f.Code && g.Topic == f.Topic }) {
			all = append(all, f)
		}
	}
	return all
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
			fmt.Fprintf(w, "  %s\t%.1f Hz\t%s\t%+.3f s\t%s\t%s\t%s\n", rowName(in, r.Inputs), in.Rate, gaps, 0-in.Age, frame, noise(in), Counts(in))
		}
		fmt.Fprintln(w, "  The clock offset is the stamp minus the time of arrival: a latency of 0.1 s shows as -0.100 s.")
		describeLearned(w, r.Learned)
		r.describeFindings(w)
		describeCures(w, r.Cures)
		r.describeUnchecked(w)
		fmt.Fprintf(w, "Result\n  %d estimates; %s at the end\nParameter file\n  %s\n", r.Estimates, r.State, strings.ReplaceAll(strings.TrimSpace(r.Parameters), "\n", "\n  "))
	})
}

func (r Inspection) describeFindings(w io.Writer) {
	fmt.Fprintln(w, "Findings")
	shown := 0
	for _, level := range []node.Level{node.Warning, node.Info} {
		for _, f := range r.Findings {
			if f.Level == level && (!f.Cleared || level == node.Warning) {
				fmt.Fprintf(w, "  %s %s: %s [%s]\n    cure: %s\n", label(f), f.Topic, f.Cause, f.Code, f.Cure)
				shown++
			}
		}
	}
	if shown == 0 {
		fmt.Fprintln(w, "  none")
	}
}

func label(f node.Finding) string {
	switch {
	case f.Level == node.Info:
		return "note:"
	case f.Cleared:
		return "warning, since cleared:"
	}
	return "warning:"
}

func (r Inspection) describeUnchecked(w io.Writer) {
	heading := "Not checked by this drive\n"
	for _, in := range r.Inputs {
		if in.Unchecked != "" {
			fmt.Fprintf(w, "%s  %s: %s\n", heading, rowName(in, r.Inputs), in.Unchecked)
			heading = ""
		}
	}
}

func noise(in node.InputStatus) string {
	unit, known := map[string]string{"gnss_fix": "m", "extra_fix": "m", "heading": "rad", "pose": "m", "magnetometer": "rad", "barometer": "m"}[in.Name]
	switch {
	case in.Name == "imu":
		return "see below"
	case !known:
		unit = "m/s"
	}
	return fmt.Sprintf("%.2g %s", in.Scatter, unit)
}
