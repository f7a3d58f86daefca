package navigation

import (
	"cmp"
	"maps"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Memory is what one run hands to the next.
type Memory struct {
	Constants map[string]nav.Constant // that have been learned, by name
	Parking   *nav.Parking            // nil unless the vehicle stood
	PoseFrame *PoseFrame              // nil unless its place is known
	Underway  *Underway               // nil unless there has been an estimate
}

var recallNews = map[nav.Recall]string{
	nav.OnTrial:   "position and tilt match the saved parking pose, so the saved heading is used; driving will verify it",
	nav.Confirmed: "the parked heading has been confirmed",
	nav.Carried:   "the vehicle is not where it was parked, so the heading is not known until it has moved",
	nav.Tilted:    "the vehicle's tilt has changed since it was parked, so the heading is not known until it has moved",
	nav.Turned:    "the vehicle's heading has changed since it was parked, so the saved heading was discarded",
}

// Recall begins again from what an earlier run knew.
func (f *Filter) Recall(m Memory) {
	f.recalled = m
	f.learned = maps.Clone(m.Constants)
	f.poseFrame.latest = m.PoseFrame
	f.restart(f.configuredStart(), "the saved state was discarded")
}

// Forget drops all that would be handed to the next run. If this one began from an earlier one's, it begins again:
// from scratch while the vehicle is as it was then, and otherwise from where it is.
func (f *Filter) Forget() {
	f.learned = nil
	switch recalls := len(f.recalled.Constants) > 0 || f.start.parking != nil || f.start.poseFrame != nil; {
	case !recalls:
	case f.justBegun() && (!f.start.fromEstimate || f.start.parking != nil):
		f.Recall(Memory{})
	default:
		f.endRun()
		f.recalled, f.poseFrame.latest = Memory{}, nil
		s := f.startFromEstimate()
		s.attitude = f.carriedAttitude(lie.Identity(), 0)
		f.begin(s)
		f.countReset("the saved calibration was dropped")
	}
}

// recalledCalibration returns the configured calibration, with what has been learned in its place.
func (f *Filter) recalledCalibration() nav.Calibration {
	const (
		leastShare = 0.25 // of the configured sigma, since tyres and clocks change while the vehicle is off
		proof      = 3    // sigmas; a smaller difference is noise, and the configured value may be exact
	)
	calibration := f.config.Calibration
	for _, c := range f.config.Constants {
		learned, known := f.recalled.Constants[c.Name]
		start := c.In(&calibration)
		if !known {
			continue
		}
		if c.Kept > 0 {
			*start = nav.Constant{Value: learned.Value, Sigma: min(max(learned.Sigma, c.Kept), start.Sigma)}
			continue
		}
		if difference := learned.Value - start.Value; math.Abs(difference) > proof*learned.Sigma {
			start.Value = learned.Value
		} else {
			learned.Sigma = math.Hypot(learned.Sigma, difference)
		}
		start.Sigma = min(max(learned.Sigma, leastShare*start.Sigma), start.Sigma)
	}
	return calibration
}

// Remember returns what to hand to the next run. The caller must not change it.
func (f *Filter) Remember() Memory {
	memory := Memory{PoseFrame: f.rememberPoseFrame(), Parking: cmp.Or(f.outage.parking, f.parking()), Underway: f.underway()}
	if !f.inflation.heading && f.Phase() == nav.Tracking && f.navigator.Recall() != nav.OnTrial {
		f.rememberConstants()
	}
	memory.Constants = f.learned
	return memory
}

func (f *Filter) parking() *nav.Parking {
	if parking, parked := f.navigator.Parking(); parked && !f.inflation.heading {
		return &parking
	}
	return nil
}

func (f *Filter) rememberConstants() {
	if f.learned == nil {
		f.learned = map[string]nav.Constant{}
	}
	learned := f.Learned().Calibration
	for _, c := range f.config.Constants {
		now, start := c.In(&learned), c.In(&f.prior)
		_, recalled := f.recalled.Constants[c.Name]
		if c.Kept > 0 {
			start = c.In(&f.config.Calibration)
		} else if recalled && !replaces(*now, *start) {
			continue
		}
		if now.Sigma < learnedShare*start.Sigma && Plausible(c, *now) {
			f.learned[c.Name] = *now
		}
	}
}

// replaces reports whether a run's result owes little to the saved one that it began from, or has left that.
// Otherwise the saved one stays, since the run may be of the same data, which must not count twice.
func replaces(now, start nav.Constant) bool {
	return now.Sigma < start.Sigma/2 || math.Abs(now.Value-start.Value) > start.Sigma
}

// Plausible reports whether a constant's parameter could start from a value.
func Plausible(c param.Constant, value nav.Constant) bool {
	return math.Abs(value.Value-c.In(new(nav.DefaultCalibration())).Value) <= c.Range && value.Sigma >= 0
}

func (f *Filter) noteRecall() {
	if !f.navigator.StillParked() {
		f.recalled.Parking = nil
	}
	if recall := f.navigator.Recall(); recall != f.recall {
		f.recall = recall
		if news, worthTelling := recallNews[recall]; worthTelling {
			f.config.OnMessage(news)
		}
	}
}
