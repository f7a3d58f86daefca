package replay

import (
	"encoding/json"
	"math"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// Figure is a number that is null in JSON if it is not finite.
type Figure float64

// MarshalJSON implements json.Marshaler.
func (f Figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// ErrorFigures is a row of the table of errors, in metres or degrees.
type ErrorFigures struct {
	Median       Figure `json:"median"`
	RMS          Figure `json:"rms"`
	P95          Figure `json:"p95"`
	Worst        Figure `json:"worst"`
	Within3Sigma Figure `json:"within_3_sigma"` // a share of one
}

// FiguresOf returns nil if there are no deviations.
func FiguresOf(deviations score.Deviations) *ErrorFigures {
	if len(deviations) == 0 {
		return nil
	}
	errs := deviations.Errors()
	return &ErrorFigures{Figure(errs.Median()), Figure(errs.RMS()), Figure(errs.Quantile(0.95)), Figure(errs.Max()), Figure(deviations.Within3Sigma(0))}
}

// MarshalJSON gives what String does.
func (c Comparison) MarshalJSON() ([]byte, error) {
	r := c.Reference
	return json.Marshal(struct {
		Name         string        `json:"name"`
		Follows      string        `json:"follows"`
		InMap        bool          `json:"in_map"`
		Points       int           `json:"points"`
		Scored       int           `json:"scored"`
		Skipped      int           `json:"skipped"`
		ClockOffset  float64       `json:"clock_offset"`
		Notes        []string      `json:"notes,omitempty"`
		Horizontal   *ErrorFigures `json:"horizontal,omitempty"`
		AsStamped    *ErrorFigures `json:"horizontal_offset_not_removed,omitempty"`
		Vertical     *ErrorFigures `json:"vertical,omitempty"`
		Tilt         *ErrorFigures `json:"tilt,omitempty"`
		Heading      *ErrorFigures `json:"heading,omitempty"`
		KnownHeading *ErrorFigures `json:"heading_while_known,omitempty"`
	}{
		r.Name, string(r.Subject()), r.InMap, len(r.Track), c.Points, r.Skipped, c.ClockOffset.Seconds(), c.Caveats,
		FiguresOf(c.Horizontal), FiguresOf(c.AsStamped), FiguresOf(c.Vertical), FiguresOf(c.Tilt), FiguresOf(c.Heading), FiguresOf(c.KnownHeading()),
	})
}

type outageFigures struct {
	Start        float64 `json:"start"`
	Drift        Figure  `json:"drift"`
	LargestSigma Figure  `json:"largest_sigma"`
	Scored       int     `json:"scored"`
}

func outageRows(outages score.Outages) []outageFigures {
	rows := make([]outageFigures, len(outages))
	for i, o := range outages {
		rows[i] = outageFigures{o.Start.Seconds(), Figure(o.Drift()), Figure(o.Sigmas().Max()), len(o.Deviations)}
	}
	return rows
}

type driftFigures struct {
	Median         Figure `json:"median"`
	RMS            Figure `json:"rms"`
	Within3Sigma   Figure `json:"within_3_sigma"`
	SigmaOverError Figure `json:"sigma_over_rms_error"`
}

func driftOf(outages score.Outages) *driftFigures {
	if len(outages) == 0 {
		return nil
	}
	within, ratio := outages.Honesty()
	return &driftFigures{Figure(outages.Drifts().Median()), Figure(outages.Drifts().RMS()), Figure(within), Figure(ratio)}
}

// MarshalJSON gives what String does.
func (o Outages) MarshalJSON() ([]byte, error) {
	against := "fixes"
	if o.ByReference {
		against = "reference"
	}
	return json.Marshal(struct {
		Length      float64         `json:"length"`
		Against     string          `json:"against"`
		ClockOffset float64         `json:"clock_offset"`
		Each        []outageFigures `json:"each"`
		Unaligned   []outageFigures `json:"before_heading_known"`
		Drift       *driftFigures   `json:"drift"`
		Baseline    *driftFigures   `json:"baseline"`
	}{outageLength.Seconds(), against, o.ClockOffset.Seconds(), outageRows(o.All), outageRows(o.Unaligned), driftOf(o.All), driftOf(o.Floor)})
}
