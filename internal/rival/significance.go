package rival

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// quantity says how trials are summed up.
type quantity struct {
	unit    string
	factor  float64 // to that
	least   float64 // difference that matters, in the unit
	summary func(score.Series) float64
}

// A median passes over false fixes.
var (
	distance        = quantity{"m", 1, 0.01, score.Series.Mean}
	typicalDistance = quantity{"m", 1, 0.005, score.Series.Median}
	angle           = quantity{"°", 1 / degree, 0.2, score.Series.Mean}
	typicalAngle    = quantity{"°", 1 / degree, 0.2, score.Series.Median}
	share           = quantity{"%", 100, 5, score.Series.Mean}
)

// judge calls a difference clear if it is a fifth of the larger figure, and holds from block to block by a paired t-test.
func (q quantity) judge(name string, trials []trial, whyNone string) Criterion {
	const leastShare = 0.2
	c := Criterion{Name: name, Unit: q.unit, Count: len(trials), Better: Neither}
	if len(trials) == 0 {
		return c.unless(whyNone)
	}
	c.Ours, c.Theirs = q.sumUp(trials)
	switch lead := c.Theirs - c.Ours; {
	case math.Abs(lead) < max(q.least, leastShare*max(c.Ours, c.Theirs)):
	case !q.leadHolds(trials, &c):
		return c.unless("the difference may be chance")
	case lead > 0:
		c.Better = Ours
	default:
		c.Better = Theirs
	}
	return c
}

func (q quantity) sumUp(trials []trial) (ours, theirs float64) {
	var errs pair[score.Series]
	for _, t := range trials {
		errs[0], errs[1] = append(errs[0], t.errors[0]), append(errs[1], t.errors[1])
	}
	return q.factor * q.summary(errs[0]), q.factor * q.summary(errs[1])
}

// leadHolds scales each block's lead by its size, or one bad block would hide what all the others show.
// Gaps and jumps are too rare for that test, so a distance also passes if it is overwhelming and no block contradicts it.
func (q quantity) leadHolds(trials []trial, c *Criterion) bool {
	const confidence, overwhelming = 0.975, 5
	lead := c.Theirs - c.Ours
	var leads score.Series
	uncontradicted := q.unit == "m" && max(c.Ours, c.Theirs) > overwhelming*min(c.Ours, c.Theirs)
	for start, i := 0, 1; i <= len(trials); i++ {
		if i < len(trials) && trials[i].time < trials[start].time+blockLength {
			continue
		}
		ours, theirs := q.sumUp(trials[start:i])
		own := math.Copysign(1, lead) * (theirs - ours)
		leads = append(leads, own/(theirs+ours+q.least))
		uncontradicted = uncontradicted && own > -math.Abs(lead)/overwhelming && math.Abs(lead) > 3*trials[start].noise
		start = i
	}
	if uncontradicted || len(leads) < 2 {
		return uncontradicted
	}
	mean, deviation := stat.MeanStdDev(leads, nil)
	count := float64(len(leads))
	return mean*math.Sqrt(count) > deviation*distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(confidence)
}
