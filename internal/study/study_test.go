package study

import (
	"bytes"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

func TestThePapersFindings(t *testing.T) {
	check.Slow(t)
	progress := 0.0
	result, err := Simulated(t.Context(), Options{Repeats: 1, Seed: 1, Progress: func(share float64) { progress = share }})
	check.NoError(t, err)
	check.Near(t, "progress", progress, 1, 0)
	final := func(name, filter string) (score.Series, score.Series) {
		s := result.Sweeps[slices.IndexFunc(result.Sweeps, func(s *Sweep) bool { return s.Name == name })]
		o := outcomeOf(s.Runs, slices.Index(Filters[:], filter), s.Seconds())
		return o.errors, o.nees
	}
	rmse := func(name, filter string) float64 {
		errors, _ := final(name, filter)
		return errors.RMS()
	}
	check.Below(t, "CT with GNSS and wheels", rmse("gnss_wheels", "ct"), 3)
	check.Below(t, "over left", rmse("gnss_wheels", "ct")/rmse("gnss_wheels", "left"), 0.3)
	check.Below(t, "over the EKF", rmse("gnss_wheels", "ct")/rmse("gnss_wheels", "ekf"), 0.1)
	for name, twin := range map[string]string{"gnss": "left", "slow": "left", "aircraft": "left", "wheels": "right"} {
		check.Near(t, name+": CT over "+twin, rmse(name, "ct")/rmse(name, twin), 1, 0.02)
		_, ct := final(name, "ct")
		_, ekf := final(name, "ekf")
		check.Below(t, name+": CT's NEES over the EKF's", ct.Mean()/ekf.Mean(), 0.5)
		_, native := final(name, twin)
		check.Near(t, name+": CT's NEES over "+twin+"'s", ct.Mean()/native.Mean(), 1, 0.05)
	}
	check.Below(t, "propagation gap at 200 Hz", result.Propagation[2].Gap, 1e-3)
	check.Below(t, "spread after the first update", result.FirstUpdate.Spread[0], 1e-6)
	check.Above(t, "spread after the second", result.FirstUpdate.Spread[1], 0.1)

	files, err := result.Files()
	check.NoError(t, err)
	plots := 0
	for name, data := range files {
		if strings.HasSuffix(name, ".png") {
			_, err := png.Decode(bytes.NewReader(data))
			check.NoError(t, err)
			plots++
		}
	}
	check.Near(t, "plots", float64(plots), 7, 0)
	check.Near(t, "rows of runs.csv", float64(bytes.Count(files["runs.csv"], []byte("\n"))), 1+5*(17+17+9+21+17), 0)
}

func TestBoundsMatchTheTables(t *testing.T) {
	low, high := (&Sweep{Runs: make([]Run, 10)}).Bounds()
	check.Near(t, "low", low, 1.6791, 1e-4)
	check.Near(t, "high", high, 4.6979, 1e-4)
}
