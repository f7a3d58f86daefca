package field

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

type named struct {
	sim.Fault
	name string
}

func (n named) GoString() string { return n.name }

func drawFault(t *rapid.T) named {
	topic := rapid.SampledFrom([]string{sim.IMUTopic, sim.FixTopic, sim.DopplerTopic, sim.WheelsTopic}).Draw(t, "topic")
	size := rapid.Float64Range(-1, 1).Draw(t, "size")
	faults := []sim.Fault{
		sim.Silence().On(topic), sim.Silence(), sim.Outage(0, 1e3), sim.Late(math.Abs(size)).On(sim.FixTopic, sim.WheelsTopic),
		sim.ClockOffset(20 * size).On(topic), sim.ClockOffset(1e6 * size), every(50, sim.ClockOffset(1e3*size)),
		sim.FalseFixes(lie.Vec3{X: 700 * size}), sim.FalseFixes(lie.Vec3{Y: 5 * size, Z: 20 * size}), claim(1e-4), claim(1e6),
		editFix(func(m *msgs.NavSatFix) { m.Status = -1 }), editFix(func(m *msgs.NavSatFix) { m.Altitude = math.NaN() }),
		sim.Slip(0.5*size, 0), sim.Slip(0, 3*size),
		every(7, scaleIMU(math.NaN(), math.Inf(1))), every(300, scaleIMU(30*size, 5*size)), scaleIMU(1, 0.1), scaleIMU(57, 1), scaleIMU(0, 0),
	}
	from := rapid.Float64Range(0, 50).Draw(t, "from")
	kind, to := rapid.IntRange(0, len(faults)-1).Draw(t, "kind"), min(from+rapid.Float64Range(0.1, 30).Draw(t, "length"), 60)
	return named{faults[kind].Between(from, to), fmt.Sprintf("fault %d on %s of size %.2f from %.1f to %.1f", kind, topic, size, from, to)}
}

func TestFaultsMixedAtRandom(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	check.Property(t, func(r *rapid.T) {
		s := sim.Rover(sim.Repeat(100, sim.Straight(4, 4), sim.Turn(5, 6, 1.5), sim.Turn(5, 3, -2))...)
		s.IMU.Rate = 50
		for _, f := range rapid.SliceOfN(rapid.Custom(drawFault), 1, 4).Draw(r, "faults") {
			s.Faults = append(s.Faults, f.Fault)
		}
		run := rig.Simulate(t, s)
		for i := range run.Estimates {
			rig.Sound(r, &run.Estimates[i])
		}
		if backSteps(run.Estimates) > 0 && !slices.ContainsFunc(run.Findings, func(f node.Finding) bool { return f.Code == "time-went-back" }) {
			r.Fatalf("stamps went back unannounced: %v", run.Findings)
		}
		settled := run.Errors[len(run.Errors)-475:] // from 30.5 s after the last fault
		check.Below(r, "position error", settled.Of(score.Error.Horizontal).Max(), 1)
		check.Below(r, "heading error", settled.Of(score.Error.Heading).Max(), 5)
	})
}

func TestADayEndsAsItBegan(t *testing.T) {
	if !*long {
		t.Skip("needs -long")
	}
	const hour = 3600
	// Each lap closes, so that the vehicle stays near the datum.
	s := sim.Rover(sim.Repeat(24*hour, sim.Stand(10), sim.Straight(20, 5), sim.Turn(10, 3, math.Pi/2), sim.Straight(20, 8), sim.Turn(10, 3, math.Pi/2), sim.Straight(5, 2))...)
	drive := s.Drive()
	var position, heading, count, heap [25]float64
	n := node.New(node.DefaultParams(), node.Options{Publish: func(node.Endpoint, []byte) {}, OnEstimate: func(e *node.Estimate) {
		if e.Odometry.Stamp.Nanosec != 0 {
			return
		}
		if err := score.Against(drive, e); err.Time > 60 {
			h := int(err.Time / hour)
			position[h], heading[h], count[h] = position[h]+err.Horizontal()*err.Horizontal(), heading[h]+err.Heading()*err.Heading(), count[h]+1
			if count[h] == 3000 {
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				heap[h] = float64(memory.HeapAlloc) / 1e6
			}
		}
	}})
	rig.Feed(n, drive.Events())
	rms := func(sums *[25]float64, h int) float64 { return math.Sqrt(sums[h] / count[h]) }
	t.Logf("first and last hour: %.4f m, %.4f m; %.3f°, %.3f°; heap %.2f MB, %.2f MB", rms(&position, 0), rms(&position, 23), rms(&heading, 0), rms(&heading, 23), heap[0], heap[23])
	check.Below(t, "position, last hour over first", rms(&position, 23)/rms(&position, 0), 1.2)
	check.Below(t, "heading, last hour over first", rms(&heading, 23)/rms(&heading, 0), 1.2)
	check.Below(t, "growth of the heap in MB", heap[23]-heap[0], 0.5)
}
