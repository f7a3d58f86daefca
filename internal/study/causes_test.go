package study

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

var long = flag.Bool("long", false, "also run the experiments that explain CT's failures")

func onlyIfLong(t *testing.T) {
	t.Helper()
	if !*long {
		t.Skip("needs -long")
	}
}

func meanNEES(o outcome) float64 { return o.nees.Mean() }

// sweepOfCT runs the main sweep for one filter, logs it, and returns a way to sum up its end.
func sweepOfCT(t *testing.T, label string, repeats int, trace func(run int, wrong lie.Vec3) Trace) func(statistic) spread {
	t.Helper()
	s := Sweep{Tilt: 60, Reach: 150}
	s.plan(Options{}.yawStep(), repeats)
	for i := range s.Runs {
		s.Runs[i].Traces[0] = trace(i, s.wrong(&s.Runs[i]))
	}
	final := func(of statistic) spread { return spreadOf(of, s.Runs, 0, s.Seconds()) }
	t.Logf("%s: failed %s, median NEES %s, mean NEES %s", label,
		final(failedPercent).text("%.0f", " %"), final(medianNEES).text("%.2g", ""), final(meanNEES).text("%.2g", ""))
	return final
}

// simulatedCT scales the starting errors by a share.
func simulatedCT(t *testing.T, label string, s sim.Scenario, share float64) func(statistic) spread {
	t.Helper()
	return sweepOfCT(t, label, 10, func(run int, wrong lie.Vec3) Trace {
		s.Seed = uint64(run)
		return newDrive(s, wrong.Scale(share)).trace("ct")
	})
}

func TestCauseOfTheLargeMeanNEES(t *testing.T) {
	onlyIfLong(t)
	large := simulatedCT(t, "the study's errors", LandVehicle(200, 20), 1)
	small := simulatedCT(t, "a tenth of them", LandVehicle(200, 20), 0.1)
	low, high := (&Sweep{Runs: make([]Run, 210)}).Bounds()
	t.Logf("an honest mean is %.1f to %.1f", low, high)
	check.Above(t, "the mean's range over seeds", large(meanNEES).most/large(meanNEES).least, 10)
	check.Below(t, "the median's", large(medianNEES).most/large(medianNEES).least, 3)
	check.Near(t, "failures from small errors", small(failedPercent).all, 0, 0)
	check.Near(t, "the mean from small errors", small(meanNEES).all, (low+high)/2, (high-low)/2)
}

// The two starts are those that CT fails from in the full study's sweep with both sensors.
func TestCauseOfTheUnsteadyRMSE(t *testing.T) {
	onlyIfLong(t)
	ends := func(yaw float64) (errors score.Series) {
		const earlierRuns = 49 + 49 + 25
		s := LandVehicle(1000, 200)
		s.Seed = 1<<32 + earlierRuns + uint64((yaw+150)/5)
		d := newDrive(s, lie.Vec3{X: 60, Y: 60, Z: yaw})
		for range 10 {
			errors = append(errors, d.trace("ct").Error[999])
			d.start.Attitude = lie.Exp(lie.Vec3{Z: 1e-15}).Mul(d.start.Attitude)
		}
		t.Logf("from %g° of yaw, turned by 1e-15 rad more each time, CT ends off by %.4g°", yaw, errors)
		return errors
	}
	chaotic, steady := ends(-150), ends(-125)
	check.Above(t, "the range from -150°", chaotic.Max()-chaotic.Quantile(0), 10)
	check.Below(t, "the range from -125°", steady.Max()-steady.Quantile(0), 1e-3)
}

func TestCauseOfFailuresAtSpeed(t *testing.T) {
	onlyIfLong(t)
	atSpeed := func(speed float64) float64 {
		s := LandVehicle(200, 20)
		s.Script = sim.Repeat(200, sim.Straight(25, speed), sim.Turn(15, speed, math.Pi))
		return simulatedCT(t, fmt.Sprintf("simulated at %g m/s", speed), s, 1)(failedPercent).all
	}
	check.Below(t, "failures at a walk", atSpeed(1.5), 10)
	check.Above(t, "failures at a car's speed", atSpeed(14), 40)
}

func TestCauseOfFailuresOnARealDrive(t *testing.T) {
	onlyIfLong(t)
	b, err := bag.Open(t.Context(), check.RealDrive(t, "tokyo"))
	check.NoError(t, err)
	defer b.Close()
	whole := replay.Job{Source: b, Topics: b.Topics, Params: node.DefaultParams()}
	_, err = replay.Choose(b, b.Topics, &whole.Params, "")
	check.NoError(t, err)
	r, err := newRecording(t.Context(), whole, 440*time.Second)
	check.NoError(t, err)

	failed := func(label string, events []sim.Event, share float64) float64 {
		job := r.job
		job.Source = replay.Events(slices.Values(events))
		return sweepOfCT(t, label, 1, func(_ int, wrong lie.Vec3) Trace {
			trace, err := r.trace(t.Context(), job, "ct", wrong.Scale(share*sim.Degree))
			check.NoError(t, err)
			return trace
		})(failedPercent).all
	}
	check.Above(t, "failures as recorded", failed("as recorded", r.events, 1), 25)
	check.Near(t, "failures from small errors", failed("a tenth of the errors", r.events, 0.1), 0, 0)
	lateWheels := slices.DeleteFunc(slices.Clone(r.events), func(e sim.Event) bool {
		m, ok := e.Message.(*msgs.Odometry)
		return ok && m.Stamp.SinceEpoch() < r.start+10*time.Second
	})
	check.Near(t, "failures with no wheels at first", failed("no wheels for 10 s", lateWheels, 1), 0, 0)

	var shares score.Series
	for _, by := range []time.Duration{-20, -10, 10, 20} {
		by *= time.Millisecond
		shares = append(shares, failed(fmt.Sprint("wheels restamped by ", by), restampWheels(r.events, by), 1))
	}
	// Each of the 21 starts is 4.8 points. The stamps decide two to four that end near the limit, and do not cure the rest.
	check.Near(t, "the range of failures over the wheels' stamps", shares.Max()-shares.Quantile(0), 14.3, 5)
	check.Above(t, "failures with the best of those stamps", shares.Quantile(0), 25)
}

func restampWheels(events []sim.Event, by time.Duration) []sim.Event {
	events = slices.Clone(events)
	for i, e := range events {
		if m, ok := e.Message.(*msgs.Odometry); ok {
			moved := *m
			moved.Stamp = msgs.TimeAt(m.Stamp.SinceEpoch() + by)
			events[i].Message = &moved
		}
	}
	return events
}
