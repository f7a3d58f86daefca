package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/node"
)

var errFirstPassOver = errors.New("the first pass has what it needs")

// startAligned sets initial.rpy from a first smoothed pass. The smoother cannot reach back through the search for a heading,
// which leaves the start of an RTK drive a decimetre out. A pass that starts with its attitude has no such search.
func (r *run) startAligned(ctx context.Context) error {
	if !r.Smooth || !r.TwoPasses || r.Params.Get("initial.rpy") != "[]" || r.Params.Get("plain") == "true" {
		return nil
	}
	first, status := r.firstPass(ctx)
	if first == nil || !score.HasHeading(first) {
		return ctx.Err() // any other failure comes again
	}
	// The prior is wide, so that the data does not count twice. It is of the IMU, which the learned mounting has turned.
	margin := 0.05 // rad
	for _, q := range status.Learned {
		if strings.HasPrefix(q.Name, "mount ") {
			margin += math.Abs(q.Value[0])
		}
	}
	sigma := score.Block(&first.Odometry.Pose.Covariance, 3).Diagonal().Sqrt().Scale(3).Add(lie.Splat(margin))
	const widest = 0.3 // rad; beyond it the search does better
	if sigma.Z > widest {
		return nil
	}
	list := func(v lie.Vec3) string { return fmt.Sprintf("[%.9f, %.9f, %.9f]", v.X, v.Y, v.Z) }
	return cmp.Or(r.Params.Set("initial.rpy", list(poseOf(&first.Odometry).rotation.RPY())), r.Params.Set("initial.rpy_sigma", list(sigma)))
}

// firstPass returns the first smoothed estimate. That is nil if there is no RTK before the heading is found, and so little
// to gain, or if the node starts over on the way, since it would then take initial.rpy again.
func (j Job) firstPass(ctx context.Context) (first *node.Estimate, status node.Status) {
	const rtkSigma = 0.1 // m
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var hasRTK, ended, emitted bool
	fixes := map[string]bool{}
	for _, e := range j.Subscriptions() {
		fixes[e.Topic] = e.Parameter == "gnss_fix.topic"
	}
	pass := Job{
		Source: j.Source, Topics: j.Topics, Params: j.Params, Name: j.Name, Namespace: j.Namespace, State: j.State, OnProgress: j.OnProgress,
		Smooth: true, OnEnd: func([]byte) { ended = true },
	}
	pass.OnMeasurement = append(pass.OnMeasurement, func(topic string, o nav.Outcome) {
		hasRTK = hasRTK || fixes[topic] && o.Verdict == nav.Used && o.Variance.X < rtkSigma*rtkSigma
	})
	pass.OnSecond = append(pass.OnSecond, func(_ time.Duration, s node.Status) {
		if s.State == "tracking" && !hasRTK {
			stop()
		}
	})
	pass.OnEstimate = append(pass.OnEstimate, func(e *node.Estimate) error {
		if ended && hasRTK && !emitted {
			first = new(*e)
		}
		emitted = true
		return errFirstPassOver
	})
	err := pass.Params.Set("planar", "false")
	if err == nil {
		status, err = pass.Run(ctx)
	}
	if !errors.Is(err, errFirstPassOver) {
		return nil, status
	}
	return first, status
}
