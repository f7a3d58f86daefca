// Package rig runs simulated and real drives through the node, for tests.
package rig

import (
	"flag"
	"iter"
	"math"
	"slices"
	"sort"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Run is what the node made of a drive.
type Run struct {
	node.Status
	Estimates []node.Estimate
	Log       []string
	Saved     []byte       // what the state file would hold after a crash
	Errors    score.Errors // of a simulated drive
}

// Params returns the defaults with some assignments applied.
func Params(t testing.TB, assignments ...string) node.Params {
	t.Helper()
	params := node.DefaultParams()
	for _, a := range assignments {
		check.NoError(t, params.Assign(a, node.DefaultName))
	}
	return params
}

// Feed sends events to a node as bytes.
func Feed(n *node.Node, events iter.Seq[sim.Event]) {
	var data []byte
	for e := range events {
		data = msgs.Append(data[:0], e.Message)
		n.Receive(e.Topic, e.Message.Type(), data, e.Arrival)
	}
}

// Replay runs events through a node with some parameters set.
func Replay(t testing.TB, events iter.Seq[sim.Event], assignments ...string) *Run {
	t.Helper()
	run, n := newRun(t, nil, assignments)
	Feed(n, events)
	run.Status = n.Status()
	return run
}

func newRun(t testing.TB, onState func([]byte), assignments []string) (*Run, *node.Node) {
	t.Helper()
	run := new(Run)
	return run, node.New(Params(t, assignments...), node.Options{
		OnEstimate: run.keep,
		OnState:    onState,
		Log:        func(_ node.Level, text string) { run.Log = append(run.Log, text) },
	})
}

func (r *Run) keep(e *node.Estimate) {
	// append grows a long slice by a quarter, and that copying took an eighth of the tests' time.
	if len(r.Estimates) == cap(r.Estimates) {
		r.Estimates = slices.Grow(r.Estimates, 2*len(r.Estimates))
	}
	r.Estimates = append(r.Estimates, *e)
}

// Simulate runs a scenario, and scores it.
func Simulate(t testing.TB, s sim.Scenario, assignments ...string) *Run {
	t.Helper()
	drive := s.Drive()
	run := Replay(t, drive.Events(), assignments...)
	run.score(drive)
	return run
}

func (r *Run) score(drive *sim.Drive) {
	r.Errors = make(score.Errors, len(r.Estimates))
	for i := range r.Estimates {
		r.Errors[i] = score.Against(drive, &r.Estimates[i])
	}
}

// Dropped gives the real drives another start, to show how much of a figure is luck.
var Dropped = flag.Int("dropped", 0, "how many IMU samples to drop from the start of each real drive")

// Real returns the messages of a real drive, and skips the test where there is none.
func Real(t testing.TB, name string) iter.Seq[sim.Event] {
	t.Helper()
	events := Bag(t, check.RealDrive(t, name))
	return func(yield func(sim.Event) bool) {
		samples := 0
		for e := range events {
			if _, isIMU := e.Message.(*msgs.Imu); isIMU && samples < *Dropped {
				samples++
			} else if !yield(e) {
				return
			}
		}
	}
}

// Bag returns the messages of a bag.
func Bag(t testing.TB, path string) iter.Seq[sim.Event] {
	t.Helper()
	b, err := bag.Open(t.Context(), path)
	check.NoError(t, err)
	var failure error
	t.Cleanup(func() {
		check.NoError(t, failure)
		check.NoError(t, b.Close())
	})
	return replay.Decode(b, b.Topics, &failure)
}

// At returns the first estimate at or after a stamp, or else the last.
func (r *Run) At(stamp time.Duration) *node.Estimate {
	return &r.Estimates[sort.Search(len(r.Estimates)-1, func(i int) bool { return r.Estimates[i].Odometry.Stamp.SinceEpoch() >= stamp })]
}

// After returns the errors from some seconds into the drive.
func (r *Run) After(seconds float64) score.Errors { return r.Errors.Between(seconds, math.Inf(1)) }

// Input returns the status of the input with a name.
func (r *Run) Input(name string) node.InputStatus {
	return r.Inputs[slices.IndexFunc(r.Inputs, func(in node.InputStatus) bool { return in.Name == name })]
}

// Warned fails unless the warnings have exactly these codes, in any order.
func (r *Run) Warned(t testing.TB, codes ...string) {
	t.Helper()
	var got, said []string
	for _, f := range r.Findings {
		if f.Level == node.Warning {
			got, said = append(got, f.Code), append(said, f.Topic+": "+f.Cause)
		}
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(codes))) {
		t.Errorf("want the findings %v, got %v", codes, said)
	}
}

// Yaw returns an estimate's yaw.
func Yaw(e *node.Estimate) float64 { return lie.Quat(e.Odometry.Pose.Orientation).Mat().RPY().Z }

// Quantity returns what was learned under a name.
func (r *Run) Quantity(t testing.TB, name string) node.Quantity {
	t.Helper()
	at := slices.IndexFunc(r.Learned, func(q node.Quantity) bool { return q.Name == name })
	if at < 0 {
		t.Fatalf("%s was not learned", name)
	}
	return r.Learned[at]
}

// Constant returns what was learned under a name, and zeros if that was nothing.
func (r *Run) Constant(name string) (value, sigma float64) {
	for _, q := range r.Learned {
		if q.Name == name {
			return q.Value[0], q.Sigma[0]
		}
	}
	return 0, 0
}

// Track returns the estimates as a track of base_link.
func (r *Run) Track() (track score.Track) {
	for i := range r.Estimates {
		track.AddEstimate(&r.Estimates[i], lie.Vec3{})
	}
	return track
}

// WarnedOf fails unless there is a finding with a code, logged once, and returns it.
func (r *Run) WarnedOf(t testing.TB, code string) node.Finding {
	t.Helper()
	at := slices.IndexFunc(r.Findings, func(f node.Finding) bool { return f.Code == code })
	if at < 0 {
		t.Fatalf("want the finding %s, got %v", code, r.Findings)
	}
	other := func(line string) bool {
		return !strings.HasPrefix(line, r.Findings[at].Topic+": ") || !strings.HasSuffix(line, "["+code+"]")
	}
	if said := slices.DeleteFunc(slices.Clone(r.Log), other); len(said) != 1 {
		t.Errorf("%s was logged %d times", code, len(said))
	}
	return r.Findings[at]
}

// Sound fails unless an estimate is finite, with symmetric and positive definite covariances.
func Sound(t rapid.TB, e *node.Estimate) {
	m := &e.Odometry
	if !lie.Vec3(m.Pose.Position).Add(lie.Vec3(m.Twist.Linear)).Add(lie.Vec3(m.Twist.Angular)).Finite() || !(math.Abs(lie.Quat(m.Pose.Orientation).Norm()-1) < 1e-9) {
		t.Fatalf("not finite: %+v", m)
	}
	for _, c := range [][]float64{m.Pose.Covariance[:], m.Twist.Covariance[:]} {
		if d := mat.NewDense(6, 6, c); !mat.Equal(d, d.T()) || !new(mat.Cholesky).Factorize(mat.NewSymDense(6, c)) {
			t.Fatalf("not symmetric and positive definite: %+v", m)
		}
	}
}

// Smoothed is Simulate with the smoother.
func Smoothed(t testing.TB, s sim.Scenario, assignments ...string) *Run {
	t.Helper()
	drive, run := s.Drive(), new(Run)
	events := replay.Events(drive.Events())
	job := replay.Job{Source: events, Topics: events.Topics(), Params: Params(t, assignments...), Smooth: true}
	job.OnEstimate = append(job.OnEstimate, func(e *node.Estimate) error {
		run.Estimates, run.Errors = append(run.Estimates, *e), append(run.Errors, score.Against(drive, e))
		return nil
	})
	var err error
	run.Status, err = job.Run(t.Context())
	check.NoError(t, err)
	return run
}
