package replay

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// The protocol: GNSS is withheld for one length in every three, in three runs that take turns.
const (
	outageLength = 30 * time.Second
	outageRuns   = 3
	rtkSigma     = 0.1 // m
)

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

// outageRun is one run's record. Its track keeps 20 points a second.
type outageRun struct {
	began        time.Duration
	track, fixes score.Track
}

func (j Job) runWithholding(ctx context.Context, withheld func(sinceStart time.Duration) bool) (*outageRun, error) {
	role := map[string]string{}
	for _, e := range j.Subscriptions() {
		role[e.Topic] = e.Parameter
	}
	run, started := new(outageRun), false
	var fix msgs.NavSatFix
	job := Job{Topics: j.Topics, Params: j.Params, Name: j.Name, Smooth: j.Smooth, OnProgress: j.OnProgress}
	job.Source = tap{j.Source, func(topic bag.Topic, m bag.Message) bool {
		switch role[absolute(topic.Name)] {
		case "imu.topic":
			if !started {
				started, run.began = true, m.Arrival
			}
			return true
		case "gnss_fix.topic":
			if started && msgs.Decode(m.Data, &fix) == nil {
				run.fixes.AddFix(&fix, m.Arrival-run.began)
			}
		case "gnss_velocity.topic":
		default:
			return true
		}
		return !started || !withheld(m.Arrival-run.began)
	}}
	job.OnEstimate = append(job.OnEstimate, func(e *node.Estimate) error {
		if n := len(run.track); n == 0 || e.Odometry.Stamp.SinceEpoch()-run.track[n-1].Time > 45*time.Millisecond {
			run.track.AddEstimate(e)
		}
		return nil
	})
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
	var tracks [outageRuns]score.Track
	for turn := range tracks {
		run, err := j.runWithholding(ctx, func(t time.Duration) bool { return t >= first && int((t-first)/outageLength)%outageRuns == turn })
		if err != nil {
			return result, err
		}
		tracks[turn] = run.track
	}
	for i := 0; len(fixes) > 0 && first+time.Duration(i+1)*outageLength <= full.fixes[len(full.fixes)-1].Elapsed; i++ {
		start := first + time.Duration(i)*outageLength
		result.All.Add(tracks[i%outageRuns], fixes, start, outageLength, result.ClockOffset)
		result.Floor.Add(full.track, fixes, start, outageLength, result.ClockOffset)
		result.Confirmed.Add(tracks[i%outageRuns], confirmed, start, outageLength, result.ClockOffset)
	}
	if len(result.All) == 0 {
		return result, fmt.Errorf("no outage to score: that takes fixes from %.0f s to %.0f s into the bag; record for longer, or lower --outage-start",
			first.Seconds(), (first + outageLength).Seconds())
	}
	return result, nil
}

// trusted leaves an RTK receiver's fixes of lesser quality out.
func trusted(fixes score.Track) score.Track {
	precise := slices.DeleteFunc(slices.Clone(fixes), func(p score.Point) bool { return p.Sigma == 0 || p.Sigma >= rtkSigma })
	if 4*len(precise) > len(fixes) {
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
		for i, row := range []score.Outages{o.All, o.Confirmed} {
			within, ratio := row.Honesty()
			fmt.Fprintf(w, "  %s\t%.2f m\t%.2f m\t%.1f %%\t%.2f\n", []string{"against the withheld fixes", "against those that a run with GNSS confirms"}[i],
				row.Drifts().Median(), row.Drifts().RMS(), 100*within, ratio)
		}
		fmt.Fprintf(w, "  floor: that run against the same withheld fixes\t%.2f m\t%.2f m\n", o.Floor.Drifts().Median(), o.Floor.Drifts().RMS())
	})
}
