package field

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/node"
)

// againstTruth is a run on a bag from another simulator, with its true track.
type againstTruth struct {
	*rig.Run
	track, truth score.Track
}

func replayFaultBag(t *testing.T, name string, faults []sim.Fault, params ...string) againstTruth {
	t.Helper()
	truth, err := reference.ReadFile(check.Shared(t, "faults", name+".csv"))
	check.NoError(t, err)
	run := rig.Replay(t, sim.Inject(rig.Bag(t, check.Shared(t, "faults", name+".mcap")), faults...), params...)
	return againstTruth{run, run.Track(), truth.Track}
}

// between returns the errors in a span of seconds.
func (a againstTruth) between(from, to float64) score.Accuracy {
	return a.track.Compare(a.truth.Between(sim.At(from), sim.At(to)), 0)
}

// below is check.Below, and logs the figure.
func below(t *testing.T, what string, got, limit float64) {
	t.Helper()
	t.Logf("%s: %.3g", what, got)
	check.Below(t, what, got, limit)
}

// learnedNone fails if a constant that is truly zero has been learned as anything else.
func learnedNone(t *testing.T, run *rig.Run, names ...string) {
	t.Helper()
	for _, name := range names {
		if value, sigma := run.Constant(name); !(math.Abs(value) <= 3*sigma) {
			t.Errorf("%s = %.4g ± %.2g, and is truly zero", name, value, sigma)
		}
	}
}

// The physical robots stand for 10 s, and until they have moved the antenna's lever arm may point any way.
const underWay = 20 // s

func TestTheTurnAfterALongRow(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "long_straight", nil)
	below(t, "heading error", run.between(60, 1e3).Heading.Errors().Max(), 2)
	learnedNone(t, run.Run, "gyro scale error")
	run.Warned(t)
}

func TestWheelsThatSlipInTurnsDoNotOutvoteRTK(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "skid_rtk", nil)
	below(t, "RMS error", run.between(underWay, 150).Horizontal.Errors().RMS(), 0.03)
	run.Warned(t)
	blind := replayFaultBag(t, "skid_rtk", with(sim.Outage(100, 130))).between(100, 130).Horizontal
	t.Logf("drift: %.2f m", blind.Errors().Max())
	below(t, "share of an outage beyond 3σ", 1-blind.Within3Sigma(0), 0.05)
}

func TestWheelsThatSpinAtAPostDoNotOutvoteRTK(t *testing.T) {
	t.Parallel()
	errs := replayFaultBag(t, "mower_rtk", nil).between(underWay, 150).Horizontal.Errors()
	below(t, "RMS error", errs.RMS(), 0.03)
	below(t, "worst error", errs.Max(), 0.2)
}

func TestShakingIsNotTakenForNoise(t *testing.T) {
	t.Parallel()
	blind := replayFaultBag(t, "mower_rtk_no_wheels", with(sim.Outage(100, 130)), wheeled).between(100, 130).Horizontal
	below(t, "drift", blind.Errors().Max(), 3)
	below(t, "share beyond 3σ", 1-blind.Within3Sigma(0), 0.05)
}

func TestShortLanesGiveAHeadingFromOrdinaryFixes(t *testing.T) {
	t.Parallel()
	heading := replayFaultBag(t, "mower_plain", nil).between(10+90, 150).Heading
	below(t, "heading sigma", heading.Sigmas().Max(), 30)
	below(t, "share beyond 3σ", 1-heading.Within3Sigma(0), 0.05)
}

func TestATrotTeachesNoDelay(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "quadruped_doppler", nil)
	learnedNone(t, run.Run, "gnss fix delay", "gnss velocity delay")
	if slices.ContainsFunc(run.Findings, func(f node.Finding) bool { return f.Code == "delay" }) {
		t.Errorf("a driver is blamed: %v", run.Findings)
	}
}

func TestAMisplacedAntennaIsLearnedOrCovered(t *testing.T) {
	t.Parallel()
	errs := replayFaultBag(t, "car_rtk_antenna", nil).between(underWay, 150).Horizontal
	below(t, "share beyond 3σ", 1-errs.Within3Sigma(0), 0.2)
}

func TestAMultirotorMayFlySideways(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "sideways_flight", nil)
	run.Warned(t)
	below(t, "heading sigma", run.between(45, 180).Heading.Sigmas().Max(), 5)
}
