package field

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// withFixes replays a real drive, and returns its fixes too.
func withFixes(t *testing.T, name string, faults ...sim.Fault) (run *rig.Run, fixes score.Track) {
	keep := sim.Edit(func(m *msgs.NavSatFix) {
		fixes = append(fixes, score.Point{Time: m.Stamp.SinceEpoch(), Position: earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF()})
	})
	run = rig.Replay(t, sim.Inject(rig.Real(t, name), append(faults, keep)...))
	return run, fixes
}

func TestAircraftWithABiasedVelocityStayWithTheirFixes(t *testing.T) {
	t.Parallel()
	for name, added := range map[string]float64{"quad": 0, "plane": 0.05} {
		run, fixes := withFixes(t, name, sim.VelocityBias(lie.Vec3{X: added}))
		var track score.Track
		for i := range run.Estimates {
			track.AddEstimate(&run.Estimates[i], lie.Vec3{})
		}
		median := track.Distances(fixes, track.ClockOffset(fixes)).Median()
		t.Logf("%s: a median of %.2f m from its fixes", name, median)
		check.Below(t, name+": median distance", median, 2.5)
	}
}

func TestCanyonKeepsToItsReference(t *testing.T) {
	t.Parallel()
	job := realJob(t, "canyon")
	job.Reference = realReference(t, "canyon_reference.csv")
	result, err := job.Compare(t.Context())
	check.NoError(t, err)
	t.Log("\n" + result.String())
	check.Above(t, "share within 1 m", result.Horizontal.Within(1), 0.95)
	check.Above(t, "share within 3σ + 0.5 m", result.Horizontal.Within3Sigma(0.5), 0.99)
}

func TestSlamRidesOutOutagesThatStartWithAGapOfTheIMU(t *testing.T) {
	t.Parallel()
	job := realJob(t, "slam")
	job.Reference = realReference(t, "slam_reference.csv")
	const ms = time.Millisecond
	result, err := job.OutagesAt(t.Context(), 34416*ms, 196748*ms, 201107*ms, 217755*ms, 234343*ms, 277039*ms)
	check.NoError(t, err)
	t.Log("\n" + result.String())
	check.Near(t, "outages", float64(len(result.All)), 6, 0)
	check.Below(t, "worst drift", result.All.Drifts().Max(), 60)
}

func TestRoverFindsItsHeadingEarly(t *testing.T) {
	t.Parallel()
	run, fixes := withFixes(t, "rover")
	var driven float64
	var known time.Duration
	for i, e := range run.Estimates[1:] {
		if known = e.Odometry.Stamp.SinceEpoch(); e.Odometry.Pose.Covariance[35] < 0.25 {
			break
		}
		driven += lie.Vec3(e.Odometry.Twist.Linear).Norm() * (known - run.Estimates[i].Odometry.Stamp.SinceEpoch()).Seconds()
	}
	check.Below(t, "metres until the heading is claimed", driven, 15)

	// It has no reference, so the heading is held to the fixes' own course, where it drives straight.
	const chord = 80 // fixes, or 8 s
	var gaps score.Series
	for i, from := range fixes[:len(fixes)-chord] {
		to := fixes[i+chord]
		step := earth.FromECEF(from.Position).Frame().FromECEF(to.Position)
		yaw := rig.Yaw(run.At(from.Time))
		straight := math.Abs(math.Remainder(rig.Yaw(run.At(to.Time))-yaw, 2*math.Pi)) < 0.1
		if from.Time > known && straight && math.Hypot(step.X, step.Y) > 4 {
			gaps = append(gaps, math.Abs(math.Remainder(math.Atan2(step.Y, step.X)-yaw, 2*math.Pi))/sim.Degree)
		}
	}
	t.Logf("claimed after %.0f m; from the course by a median of %.1f°, and at most %.1f°", driven, gaps.Median(), gaps.Max())
	check.Below(t, "heading from the course", gaps.Max(), 30)
}
