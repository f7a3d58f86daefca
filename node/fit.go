package node

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// fit describes how an input's measurements have fared.
type fit struct {
	verdict  nav.Verdict
	since    time.Duration // it has had that verdict
	streak   int
	residual float64
	scatter  float64 // the running median of the steps between residuals, which is about one sigma
	steps    float64
}

func (f *fit) note(o *nav.Outcome, elapsed time.Duration) {
	if o.Verdict != f.verdict {
		f.verdict, f.since, f.streak = o.Verdict, elapsed, 0
	}
	f.streak++
	if step := math.Abs(o.Residual.X - f.residual); o.Verdict == nav.Used && step > 0 {
		f.steps++
		gain := 1 + 2/math.Pow(f.steps, 0.7)
		if step < f.scatter {
			gain = 1 / gain
		}
		f.scatter, f.residual = cmp.Or(f.scatter*gain, step), o.Residual.X
	}
}
