package integrity

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var place = earth.Degrees(45, 0, 0).Frame()

func standing(yaw float64) *bank.Bank {
	b := new(bank.Bank)
	b.Reset(states.Layout{}, 1)
	b.Best().Position, b.Best().Attitude, b.Now.Tick = place.Origin, place.Axes.Mul(lie.Exp(lie.Vec3{Z: yaw})), 0.1
	return b
}

// script is a source that lies so far east of a filter that stands, at each time. NaN is silence.
type script struct {
	measures aiding.Quantity
	offset   func(seconds float64) float64
}

// stepped fits until a time, and is off by a size from then on.
func stepped(measures aiding.Quantity, at, size float64) script {
	return script{measures, func(seconds float64) float64 {
		if seconds < at {
			return 0
		}
		return size
	}}
}

func sound(measures aiding.Quantity) script { return stepped(measures, 0, 0) }

// play reviews each source at 10 Hz, with a sigma of 0.1, until the first reset or for ten minutes.
func play(situation Situation, scripts ...script) (m *Monitor, d Decision, seconds float64) {
	const sigma = 0.1
	b, m := standing(0), new(Monitor)
	m.Start(true, len(scripts))
	before := Prediction{Position: place.Origin, Errors: aiding.Errors{White: lie.Splat(sigma), SlowTime: 40}}
	sources := make([]aiding.Source, len(scripts))
	for b.Now.Time < 10*time.Minute {
		b.Now.Time += time.Second / 10
		m.Age(b, situation)
		for i, s := range scripts {
			offset := s.offset(b.Now.Time.Seconds())
			if math.IsNaN(offset) {
				continue
			}
			sources[i].Measures = s.measures
			measurement := aiding.Measurement{Source: &sources[i], Input: i, Axes: lie.Identity(), Covariance: states.Isotropic(sigma)}
			if s.measures == aiding.Position {
				measurement.Axes = place.Axes
			}
			r := innovation.Robust.Judge(lie.Vec3{X: -offset}, measurement.Covariance, offset*offset/sigma/sigma)
			if d = m.Review(b, &measurement, &r, &before); d.Cause != 0 {
				return m, d, b.Now.Time.Seconds()
			}
		}
	}
	return m, Decision{}, math.Inf(1)
}

func TestWhenARejectedSourceIsBelieved(t *testing.T) {
	const at = 20
	sliding := script{aiding.Position, func(s float64) float64 { return max(s-at+0.65, 0) }}
	silent := script{aiding.Position, func(float64) float64 { return math.NaN() }}
	jump := func(metres float64) script { return stepped(aiding.Position, at, metres) }
	for name, c := range map[string]struct {
		situation Situation
		scripts   []script
		cause     event.Cause
		after     float64 // s
	}{
		"fixes that slide away":                         {Situation{}, []script{sliding}, event.Moved, 1},
		"a step that the estimate may have made":        {Situation{}, []script{jump(0.9)}, event.Moved, 3},
		"a jump of 4 m beyond that":                     {Situation{}, []script{jump(5)}, event.Moved, 7},
		"the same, while wheels fit":                    {Situation{}, []script{jump(5), sound(aiding.WheelVelocity)}, event.Moved, 7 + at},
		"a far jump":                                    {Situation{}, []script{jump(700)}, event.Moved, 30},
		"a jump that the IMU alone drifts from as fast": {Situation{}, []script{{aiding.Position, func(s float64) float64 { return jump(21).offset(s) * (1 + (s-at)/10.5) }}}, event.Moved, 10},
		"a far jump, while parked":                      {Situation{Parked: true}, []script{jump(700)}, event.Moved, 300},
		"a far jump of fixes that come every 5 s":       {Situation{}, []script{jump(700).only(func(s float64) bool { return math.Mod(s, 5) < 0.05 })}, event.Moved, 30},
		"a velocity, with no fixes":                     {Situation{}, []script{silent, stepped(aiding.WheelVelocity, at, 2)}, event.VelocityStepped, 10},
		"a barometer":                                   {Situation{}, []script{stepped(aiding.Height, at, 8)}, event.OffsetStepped, 3},
		"a pose":                                        {Situation{}, []script{stepped(aiding.Pose, at, 8)}, event.PoseJumped, 0.1},
		"a heading that nothing has checked":            {Situation{Unchecked: true}, []script{stepped(aiding.Yaw, at, 1)}, event.HeadingStepped, 3 + 0.2*at},
	} {
		_, d, seconds := play(c.situation, c.scripts...)
		if d.Cause != c.cause {
			t.Errorf("%s: the cause is %d", name, d.Cause)
		}
		check.Near(t, name+": seconds until the reset", seconds-at, c.after, 0.11)
	}
}

// only silences a script at the times for which a test is false.
func (s script) only(speaks func(seconds float64) bool) script {
	return script{s.measures, func(seconds float64) float64 {
		if !speaks(seconds) {
			return math.NaN()
		}
		return s.offset(seconds)
	}}
}

func TestAnOutvotedSourceIsNeverBelieved(t *testing.T) {
	interrupted := sound(aiding.Position).only(func(s float64) bool { return s < 200 || s > 210 })
	sliding := script{aiding.Position, func(s float64) float64 { return max(s-20, 0) }}
	for name, scripts := range map[string][]script{
		"through a short outage of the sound receiver": {interrupted, stepped(aiding.Position, 20, 50)},
		"a leader that slides away":                    {sliding, sound(aiding.Position)},
		"a second receiver":                            {sound(aiding.Position), stepped(aiding.Position, 20, 5)},
		"the first, while the second fits":             {stepped(aiding.Position, 20, 5), sound(aiding.Position)},
		"a heading that motion has checked":            {sound(aiding.Position), stepped(aiding.Yaw, 20, 1)},
		"wheels, while fixes fit":                      {sound(aiding.Position), stepped(aiding.WheelVelocity, 20, 2)},
	} {
		if _, d, seconds := play(Situation{}, scripts...); d.Cause != 0 {
			t.Errorf("%s: a reset of cause %d at %v s", name, d.Cause, seconds)
		}
	}
}

func TestAFinerReceiverWinsUnlessItHasJumpedAway(t *testing.T) {
	for _, wasFused := range []bool{false, true} {
		kind := &aiding.Source{Measures: aiding.Position}
		coarse := source{Source: kind, state: fusing, used: time.Hour, receiver: receiver{sigma: 2}}
		fine := source{Source: kind, state: rejecting, receiver: receiver{sigma: 0.02, jump: 40, wasFused: wasFused}}
		m := Monitor{sources: []source{coarse, fine}}
		if m.pollReceivers(&m.sources[1], new(innovation.Record), time.Hour); m.sources[1].receiver.outvoted != wasFused {
			t.Errorf("having been fused is %v, and being outvoted is not", wasFused)
		}
	}
}

func TestAnOutvotedReceiverDoesNotCountAgainstTheFilter(t *testing.T) {
	m, _, _ := play(Situation{}, sound(aiding.Position), stepped(aiding.Position, 20, 50))
	check.Near(t, "misfit", m.Misfit(10*time.Minute), 0, 0)
}

func TestWheelsThatCreepPastTheGateAreExcludedAndTakenBack(t *testing.T) {
	creeping := func(until float64) script {
		return script{aiding.WheelVelocity, func(s float64) float64 {
			if s < 20 || s > until {
				return 0
			}
			return 0.55
		}}
	}
	for until, excluded := range map[float64]bool{100: false, math.Inf(1): true} {
		m, _, _ := play(Situation{Aligned: true}, sound(aiding.Position), creeping(until))
		if m.Excluded(1) != excluded || m.Refused(0) {
			t.Errorf("creeping until %v s: excluded is %v, and the fixes' rejecting %v", until, m.Excluded(1), m.Refused(0))
		}
	}
}

func TestRejectedFixesWidenThePublishedSigma(t *testing.T) {
	m, _, _ := play(Situation{}, script{aiding.Position, func(s float64) float64 { return 40 * math.Floor(s/599) }})
	added := place.Axes.T().Sandwich(m.UnmodelledPosition(lie.Mat3{}, 10*time.Minute))
	check.NearVec(t, "variances in ENU", added.Diagonal(), lie.Vec3{X: 20 * 20}, 1e-6)
}
