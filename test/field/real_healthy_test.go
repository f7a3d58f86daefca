package field

import (
	"bytes"
	"math"
	"os"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/internal/yardstick"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func load(t *testing.T, name string, params ...string) yardstick.Recording {
	t.Helper()
	recording, err := yardstick.Load(t.Context(), []string{check.RealDrive(t, name)}, params...)
	check.NoError(t, err)
	return recording
}

func statusOf(t *testing.T, job replay.Job) node.Status {
	t.Helper()
	status, err := job.Run(t.Context())
	check.NoError(t, err)
	return status
}

// hasHuskysDelay holds a run to the lag at which the wheels' yaw rate best follows the gyro, in the original bag.
func hasHuskysDelay(t *testing.T, how string, status node.Status) {
	t.Helper()
	delay := (&rig.Run{Status: status}).Quantity(t, "odometry delay")
	t.Logf("%s: %s", how, delay)
	check.Near(t, how+": delay", delay.Value[0], 0.36, 0.1)
}

func TestHuskysWheelDelayFromAnyStart(t *testing.T) {
	t.Parallel()
	husky := load(t, "husky")
	for _, dropped := range []int{0, 1, 2, 3, 4, 600, 3000} {
		hasHuskysDelay(t, "started later", statusOf(t, husky.StartedLater(dropped).Job()))
	}
	// The last two are false values with tiny sigmas, as an earlier release wrote them.
	for _, start := range []string{"[-0.2, 0.3]", "[0.8, 0.3]", "[0.695, 0.042]", "[1.47, 0.042]"} {
		hasHuskysDelay(t, start, statusOf(t, load(t, "husky", "calibration.odometry_delay:="+start).Job()))
	}
}

func TestHuskysWheelDelayAfterReuse(t *testing.T) {
	t.Parallel()
	husky := load(t, "husky")
	byState, byParams := husky.Job(), husky.Job()
	byState.OnEnd = func(state []byte) { byState.State = state }
	for range 6 {
		hasHuskysDelay(t, "by the state file", statusOf(t, byState))
		status := statusOf(t, byParams)
		hasHuskysDelay(t, "by a parameter file", status)
		var err error
		byParams.Params, err = replay.Calibrated(byParams.Params, status)
		check.NoError(t, err)
	}
}

// The file is as release 39abbce left it after four runs on husky, with a delay of 1.47 ± 0.018 s.
func TestAFalseDelayInAReleasedStateFileIsCorrected(t *testing.T) {
	t.Parallel()
	job := load(t, "husky").Job()
	var err error
	job.State, err = os.ReadFile("testdata/husky-39abbce.state")
	check.NoError(t, err)
	job.OnEnd = func(state []byte) { job.State = state }
	hasHuskysDelay(t, "from the release's file", statusOf(t, job))
	if bytes.Contains(job.State, []byte("value: 1.47")) {
		t.Errorf("the false delay has been kept:\n%s", job.State)
	}
}

// lowPassed filters the fixes and the velocities, as many receivers do.
func lowPassed(seconds float64) []sim.Fault {
	filter := func() func(lie.Vec3, msgs.Time) lie.Vec3 {
		var held lie.Vec3
		var last time.Duration
		return func(v lie.Vec3, stamp msgs.Time) lie.Vec3 {
			held = v.Add(held.Sub(v).Scale(math.Exp(-(stamp.SinceEpoch() - last).Seconds() / seconds)))
			last = stamp.SinceEpoch()
			return held
		}
	}
	position, velocity := filter(), filter()
	return with(
		sim.Edit(func(m *msgs.NavSatFix) {
			place := earth.FromECEF(position(earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF(), m.Stamp))
			m.Latitude, m.Longitude = place.Degrees()
			m.Altitude = place.Altitude
		}),
		sim.Edit(func(m *msgs.TwistWithCovarianceStamped) {
			m.Twist.Linear = msgs.Vector3(velocity(lie.Vec3(m.Twist.Linear), m.Stamp))
		}),
		sim.Edit(func(m *msgs.TwistStamped) { m.Linear = msgs.Vector3(velocity(lie.Vec3(m.Linear), m.Stamp)) }),
	)
}

func TestQuadsGyroScaleIsLearnedOnlyIfItIsOff(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		faults          []sim.Fault
		want, tolerance float64
	}{
		"as recorded":              {nil, 0, 0.02},
		"a receiver that smooths":  {lowPassed(0.8), 0, 0.02},
		"a gyro that reads 5 % up": {with(scaleIMU(1.05, 1)), 0.05, 0.02},
	} {
		value, sigma := rig.Replay(t, sim.Inject(rig.Real(t, "quad"), c.faults...)).Constant("gyro scale error")
		t.Logf("%s: %.3f ± %.3f", name, value, sigma)
		check.Near(t, name, value, c.want, c.tolerance)
	}
}

func TestABarometerDoesNotHarmTheHorizontal(t *testing.T) {
	t.Parallel()
	drifts := func(params ...string) score.Series {
		return outages(t, "quad", load(t, "quad", params...).Job()).All.Drifts()
	}
	without, aided := drifts(), drifts("barometer.topic:=/pressure")
	t.Logf("without: %.1f m, %.1f m", without.Median(), without.RMS())
	below(t, "median drift", aided.Median(), 1.1*without.Median())
	below(t, "RMS drift", aided.RMS(), 1.1*without.RMS())
}

func TestRollingThroughAStopIsNoStop(t *testing.T) {
	t.Parallel()
	result, err := realJob(t, "boston").OutagesAt(t.Context(), 280*time.Second)
	check.NoError(t, err)
	t.Logf("drift: %.1f m", result.All.Drifts().Max())
	within, _ := result.All.Honesty()
	check.Near(t, "share within 3σ", within, 1, 0)
}

func TestASoundGyroThatWeavesIsLeftAlone(t *testing.T) {
	t.Parallel()
	rig.Replay(t, rig.Real(t, "weave")).Warned(t)
}
