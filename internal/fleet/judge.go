package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

const (
	settling = 60 // s from the start, before which a robot is not held to its receiver
	recovery = 20 // s after a fault, likewise
	// margin is the metres allowed on top of a multiple of the receiver's error.
	margin  = 0.02
	spacing = 190 * time.Millisecond // of the estimates that are judged
)

// Result is how the node did on one robot.
type Result struct {
	*Robot
	Errors            score.Errors
	Position, Heading Honesty
	// Own and Receiver are the RMS errors at the antenna, as each fix arrives. They are NaN with no fixes.
	Own, Receiver float64
	Constants     []Constant
	Readiness     Readiness
	Warnings      []string
	warned        float64 // seconds into the drive of the first
}

// Honesty compares one quantity's errors with its sigmas.
type Honesty struct {
	Judged, Outside int     // estimates, and those beyond 3σ
	Unwarned        float64 // the most seconds in a row beyond 3σ while no warning stands on the topic at fault
	Ratio           float64 // the median sigma over the RMS error, once settled
}

// OverReceiver returns how many times the receiver's error the node's is, after the margin.
func (r *Result) OverReceiver() float64 { return (r.Own - margin) / r.Receiver }

// Run sends a robot's drive through a node, and judges the result.
func (r *Robot) Run() (*Result, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	return r.runWith(params), nil
}

func (r *Robot) params() (node.Params, error) {
	params := node.DefaultParams()
	for _, assignment := range r.Params {
		if err := params.Assign(assignment, node.DefaultName); err != nil {
			return params, err
		}
	}
	return params, nil
}

func (r *Robot) runWith(params node.Params) *Result {
	t := trial{drive: r.Drive(), result: &Result{Robot: r, Readiness: newReadiness(&params), warned: math.Inf(1)}}
	n := node.New(params, node.Options{OnEstimate: t.addEstimate, Log: t.log})
	var data []byte
	for e := range t.drive.Events() {
		t.now = e.Arrival
		if fix, isFix := e.Message.(*msgs.NavSatFix); isFix {
			t.addFix(fix)
		}
		data = msgs.Append(data[:0], e.Message)
		n.Receive(e.Topic, e.Message.Type(), data, e.Arrival)
		t.noteExcuses(n)
	}
	t.result.Constants = r.judgeConstants(n.Status().Learned)
	t.judge()
	return t.result
}

// trial is a run under way.
type trial struct {
	drive          *sim.Drive
	result         *Result
	now, judged    time.Duration
	antenna, fixes score.Track
	arrivals       []time.Duration // of the fixes
	excused        []bool          // for each of the errors
}

func (t *trial) log(level node.Level, text string) {
	if level == node.Warning {
		t.result.Warnings = append(t.result.Warnings, text)
		t.result.warned = min(t.result.warned, sim.Seconds(t.now))
	}
}

func (t *trial) addEstimate(e *node.Estimate) {
	t.antenna.AddEstimate(e, t.drive.Antenna)
	if stamp := e.Odometry.Stamp.SinceEpoch(); stamp-t.judged > spacing {
		t.judged = stamp
		miss := score.Against(t.drive, e)
		t.result.Errors = append(t.result.Errors, miss)
		t.result.Readiness.add(e.Ready, miss)
	}
}

// noteExcuses says of the errors that are new whether a warning excuses them.
func (t *trial) noteExcuses(n *node.Node) {
	for r := t.result; len(t.excused) < len(r.Errors); {
		t.excused = append(t.excused, len(r.Warnings) > 0 && slices.ContainsFunc(n.Status().Findings, r.isExcuse))
	}
}

// isExcuse reports whether a finding is a warning that stands, on a topic that the robot's fault is on.
func (r *Robot) isExcuse(f node.Finding) bool {
	return f.Level == node.Warning && !f.Cleared && slices.Contains(r.faultTopics, f.Topic)
}

func (t *trial) addFix(m *msgs.NavSatFix) {
	stamp := m.Stamp.SinceEpoch()
	at, r := sim.Seconds(stamp), t.result.Robot
	disturbed := r.Fault != "" && at > r.FaultFrom-1 && at < r.FaultTo+recovery
	if at >= settling && !disturbed {
		t.arrivals = append(t.arrivals, t.now)
		t.fixes = append(t.fixes, score.Point{Time: stamp, Position: earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF()})
	}
}

func (t *trial) judge() {
	var own, receiver score.Series
	miss := func(p score.Point) float64 {
		var truth score.Point
		truth.Position, _ = t.drive.Truth(sim.Seconds(p.Time)).Point(t.drive.Antenna)
		return p.Distance(truth)
	}
	// The first estimate that can know of a fix follows the next IMU sample.
	period := time.Duration(float64(time.Second) / t.drive.IMU.Rate)
	for i, fix := range t.fixes {
		if estimate, known := t.antenna.At(t.arrivals[i] + period); known {
			own = append(own, miss(estimate))
			receiver = append(receiver, miss(fix))
		}
	}
	r := t.result
	r.Own = own.RMS()
	r.Receiver = receiver.RMS()
	r.Position = t.honesty(score.Error.Horizontal, score.Error.HorizontalSigma)
	r.Heading = t.honesty(score.Error.Heading, score.Error.HeadingSigma)
}

func (t *trial) honesty(size, sigma func(score.Error) float64) (h Honesty) {
	r := t.result
	var blameless float64 // when it last was inside, or excused
	for i, e := range r.Errors {
		if !math.IsNaN(size(e)) {
			h.Judged++
		}
		outside := size(e) > 3*sigma(e)
		if outside {
			h.Outside++
		}
		if !outside || t.excused[i] {
			blameless = e.Time
		}
		h.Unwarned = max(h.Unwarned, e.Time-blameless)
	}
	settled := r.Errors.Between(settling, r.duration)
	h.Ratio = settled.Of(sigma).Median() / settled.Of(size).RMS()
	return h
}
