package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/node"
)

// The protocol: GNSS is withheld for one length in every three, in three runs that take turns.
const (
	outageLength = 30 * time.Second
	outageRuns   = 3
	rtkSigma     = 0.1 // m
	trackSpacing = 45 * time.Millisecond
)

// ErrNoOutage is the error of a drive that has no fixes where they would be withheld.
var ErrNoOutage = errors.New("no outage to score")

// Outages is the result of the protocol.
type Outages struct {
	ClockOffset time.Duration // of the estimates against the fixes
	// All scores against every withheld fix; of an RTK receiver's, those that claim to be precise.
	All score.Outages
	// Floor scores the run that had GNSS throughout in the same way. Where it is large, the fixes are at fault.
	Floor score.Outages
	// Confirmed scores against only the fixes which that run agrees with.
	Confirmed score.Outages
}

// tap is a Source that shows each message to a function, which reports whether to pass it on.
type tap struct {
	Source
	pass func(bag.Topic, bag.Message) bool
}

func (t tap) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	return t.Source.Read(topics, func(m bag.Message) error {
		if t.pass(topics[m.Topic], m) {
			return visit(m)
		}
		return nil
	})
}

// outageRun is one run's record: the fixes as the node took them, and the antenna's estimated track.
type outageRun struct {
	track, fixes score.Track
	antenna      lie.Vec3
	began        time.Duration // the arrival of the first IMU sample
	started      bool
	elapsed      time.Duration
}

func (r *outageRun) addEstimate(e *node.Estimate) error {
	if n := len(r.track); n == 0 || e.Odometry.Stamp.SinceEpoch()-r.track[n-1].Time > trackSpacing {
		r.track.AddEstimate(e, r.antenna)
	}
	return nil
}

func (r *outageRun) addFix(o *nav.Outcome) {
	if r.antenna = o.Lever; o.Verdict == nav.Used || o.Verdict == nav.Outlier {
		r.fixes = append(r.fixes, score.Point{Time: o.Time, Position: o.Value, Sigma: math.Sqrt(o.Variance.X + o.Variance.Y), Elapsed: r.elapsed})
	}
}

func (j Job) runWithholding(ctx context.Context, withheld func(sinceStart time.Duration) bool) (*outageRun, error) {
	role := map[string]string{}
	for _, e := range j.Subscriptions() {
		role[e.Topic] = e.Parameter
	}
	run, job := new(outageRun), Job{Topics: j.Topics, Params: j.Params, Name: j.Name, Smooth: j.Smooth, OnProgress: j.OnProgress}
	job.Source = tap{j.Source, func(topic bag.Topic, m bag.Message) bool {
		parameter := role[absolute(topic.Name)]
		if !run.started {
			run.began, run.started = m.Arrival, parameter == "imu.topic"
			return true
		}
		run.elapsed = m.Arrival - run.began
		return parameter != "gnss_fix.topic" && parameter != "gnss_velocity.topic" || !withheld(run.elapsed)
	}}
	job.OnEstimate = append(job.OnEstimate, run.addEstimate)
	job.OnMeasurement = append(job.OnMeasurement, func(topic string, o nav.Outcome) {
		if role[topic] == "gnss_fix.topic" {
			run.addFix(&o)
		}
	})
	if err := job.Params.Set("output_rate", "0.0"); err != nil {
		return nil, err
	}
	_, err := job.Run(ctx)
	return run, err
}

// Outages runs the job with GNSS withheld from a time on, and measures the drift against what was withheld.
func (j Job) Outages(ctx context.Context, first time.Duration) (Outages, error) {
	full, err := j.runWithholding(ctx, func(time.Duration) bool { return false })
	if err != nil {
		return Outages{}, err
	}
	fixes := trusted(full.fixes)
	result := Outages{ClockOffset: full.track.ClockOffset(fixes)}
	confirmed := full.track.Confirms(fixes, result.ClockOffset)
	var runs [outageRuns]struct{ track, withheld, confirmed score.Track }
	for turn := range runs {
		run, err := j.runWithholding(ctx, func(t time.Duration) bool { return t >= first && int((t-first)/outageLength)%outageRuns == turn })
		if err != nil {
			return result, err
		}
		runs[turn].track, runs[turn].withheld, runs[turn].confirmed = run.track, fixes.Without(run.fixes), confirmed.Without(run.fixes)
	}
	for i := 0; len(fixes) > 0 && first+time.Duration(i+1)*outageLength <= full.fixes[len(full.fixes)-1].Elapsed; i++ {
		start, run := first+time.Duration(i)*outageLength, runs[i%outageRuns]
		result.All.Add(run.track, run.withheld, start, outageLength, result.ClockOffset)
		result.Floor.Add(full.track, run.withheld, start, outageLength, result.ClockOffset)
		result.Confirmed.Add(run.track, run.confirmed, start, outageLength, result.ClockOffset)
	}
	if len(result.All) == 0 {
		return result, fmt.Errorf("%w: that takes usable fixes from %.0f s to %.0f s into the bag; record for longer, or lower --outage-start",
			ErrNoOutage, first.Seconds(), (first + outageLength).Seconds())
	}
	return result, nil
}

// trusted leaves an RTK receiver's fixes of lesser quality out.
func trusted(fixes score.Track) score.Track {
	precise := slices.DeleteFunc(slices.Clone(fixes), func(p score.Point) bool { return p.Sigma >= rtkSigma })
	if isRTK := 4*len(precise) > len(fixes); isRTK {
		return precise
	}
	return fixes
}

// String returns the table of outages and their summary.
func (o Outages) String() string {
	return Table(func(w io.Writer) {
		fmt.Fprintf(w, "Outages of %.0f s, allowing for a clock offset of %.2f s\n  start\tdrift\tlargest sigma\n", outageLength.Seconds(), o.ClockOffset.Seconds())
		for _, outage := range o.All {
			fmt.Fprintf(w, "  %.0f s\t%.2f m\t%.2f m\n", outage.Start.Seconds(), outage.Errors.Max(), outage.Sigmas.Max())
		}
		fmt.Fprintln(w, "Drift\n  \tmedian\tRMS\twithin 3 sigma\tsigma / error")
		row := func(name string, scored score.Outages) {
			within, ratio := scored.Honesty()
			fmt.Fprintf(w, "  %s\t%.2f m\t%.2f m\t%.1f %%\t%.2f\n", name, scored.Drifts().Median(), scored.Drifts().RMS(), 100*within, ratio)
		}
		if row("against the withheld fixes", o.All); len(o.Confirmed) > 0 {
			row("against those that a run with GNSS confirms", o.Confirmed)
		}
		fmt.Fprintf(w, "  floor: that run against the same withheld fixes\t%.2f m\t%.2f m\n", o.Floor.Drifts().Median(), o.Floor.Drifts().RMS())
	})
}
