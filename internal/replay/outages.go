package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// The protocol: GNSS is withheld for one length in every three, in three runs that take turns.
const (
	outageLength = 30 * time.Second
	outageRuns   = 3
	rtkSigma     = 0.1 // m; a fix that claims less has its ambiguities fixed
)

// ErrNoOutage is the error of a drive that has nothing to score against where GNSS would be withheld.
var ErrNoOutage = errors.New("no outage to score")

// Outages is the result of the protocol.
type Outages struct {
	// ByReference says that the job's reference was scored against.
	// Otherwise the withheld fixes were; of an RTK receiver's, those that claim to be precise.
	ByReference bool
	ClockOffset time.Duration // of the estimates against either
	// All holds the outages that began with the heading known.
	All score.Outages
	// Floor scores the run that had GNSS throughout at the same points. Where it is large, those may be at fault.
	Floor score.Outages
	// Unaligned holds the other outages, whose drift says nothing of dead reckoning.
	Unaligned score.Outages
}

// Outages runs the job with GNSS withheld from a time into the bag on, and measures the drift.
func (j Job) Outages(ctx context.Context, first time.Duration) (Outages, error) {
	s, err := j.newOutageScorer(ctx)
	if err != nil {
		return Outages{}, err
	}
	var runs [outageRuns]*record
	for turn := range runs {
		runs[turn], err = j.record(ctx, func(t time.Duration) bool { return t >= first && int((t-first)/outageLength)%outageRuns == turn })
		if err != nil {
			return Outages{}, err
		}
	}
	lastFix := s.full.fixes[len(s.full.fixes)-1].Elapsed
	for i := 0; first+time.Duration(i+1)*outageLength <= lastFix; i++ {
		s.add(runs[i%outageRuns], first+time.Duration(i)*outageLength)
	}
	if len(s.All)+len(s.Unaligned) == 0 {
		return Outages{}, fmt.Errorf("%w; record for longer, or lower --outage-start", s.nothingAt(first))
	}
	return s.Outages, nil
}

// OutagesAt is Outages for chosen times into the bag, with a run for each, and fails unless each can be scored.
func (j Job) OutagesAt(ctx context.Context, starts ...time.Duration) (Outages, error) {
	s, err := j.newOutageScorer(ctx)
	if err != nil {
		return Outages{}, err
	}
	for _, start := range starts {
		run, err := j.record(ctx, func(t time.Duration) bool { return t >= start && t < start+outageLength })
		if err != nil {
			return Outages{}, err
		}
		if !s.add(run, start) {
			return Outages{}, s.nothingAt(start)
		}
	}
	return s.Outages, nil
}

// outageScorer gathers a result.
type outageScorer struct {
	Outages
	full    *record     // the run with GNSS throughout, which has a fix
	against score.Track // the reference, or the trusted fixes
}

func (j *Job) newOutageScorer(ctx context.Context) (*outageScorer, error) {
	// Attitudes cannot measure drift, so the job's runs go by the fixes instead.
	if j.Reference != nil && !j.Reference.HasPositions() {
		j.Reference = nil
	}
	full, err := j.record(ctx, never)
	if err != nil {
		return nil, err
	}
	if len(full.fixes) == 0 {
		return nil, fmt.Errorf("%w: the bag has no usable fix to withhold; record one with GNSS", ErrNoOutage)
	}
	s := &outageScorer{full: full}
	if j.Reference == nil {
		s.against = trusted(full.fixes)
		s.ClockOffset = full.track.ClockOffset(s.against)
		return s, nil
	}
	comparison, err := j.compare(full)
	s.against = j.Reference.Track
	s.ByReference = true
	s.ClockOffset = comparison.ClockOffset
	return s, err
}

// trusted leaves an RTK receiver's fixes of lesser quality out.
func trusted(fixes score.Track) score.Track {
	precise := slices.DeleteFunc(slices.Clone(fixes), func(p score.Point) bool { return p.Sigma.Horizontal >= rtkSigma })
	if isRTK := 4*len(precise) > len(fixes); isRTK {
		return precise
	}
	return fixes
}

// add scores one outage of a run, and reports whether there was anything to score it against.
func (s *outageScorer) add(run *record, start time.Duration) bool {
	points := s.pointsIn(run, start)
	outage := score.Outage{Start: start, Deviations: run.track.Compare(points, s.ClockOffset).Horizontal}
	switch {
	case len(outage.Deviations) == 0:
		return false
	case run.track.HeadingKnown(s.full.stampAt(start)):
		s.All = append(s.All, outage)
		s.Floor = append(s.Floor, score.Outage{Start: start, Deviations: s.full.track.Compare(points, s.ClockOffset).Horizontal})
	default:
		s.Unaligned = append(s.Unaligned, outage)
	}
	return true
}

func (s *outageScorer) pointsIn(run *record, start time.Duration) score.Track {
	if s.ByReference {
		from := s.full.stampAt(start) - s.ClockOffset
		return s.against.Between(from, from+outageLength)
	}
	// A fix is fused a little after it arrives, so this takes in half a length on each side, and keeps what was withheld.
	var near score.Track
	for _, fix := range s.against {
		if (fix.Elapsed - start - outageLength/2).Abs() <= outageLength {
			near = append(near, fix)
		}
	}
	return near.Without(run.fixes)
}

func (s *outageScorer) nothingAt(start time.Duration) error {
	needed := "usable fixes"
	if s.ByReference {
		needed = "usable fixes and a reference"
	}
	return fmt.Errorf("%w: that needs %s from %.0f s to %.0f s into the bag", ErrNoOutage, needed, start.Seconds(), (start + outageLength).Seconds())
}

// String returns the table of outages and their summary.
func (o Outages) String() string {
	against := "the withheld fixes"
	if o.ByReference {
		against = "the reference"
	}
	return Table(func(w io.Writer) {
		fmt.Fprintf(w, "Outages of %.0f s, after removing a clock offset of %.2f s\n", outageLength.Seconds(), o.ClockOffset.Seconds())
		listOutages(w, o.All)
		if len(o.Unaligned) > 0 {
			fmt.Fprintln(w, "Outages that began before the heading was known, left out of the summary")
			listOutages(w, o.Unaligned)
		}
		if len(o.All) == 0 {
			fmt.Fprintf(w, "Drift\n  no summary against %s; drive further before the first outage, or raise --outage-start\n", against)
			return
		}
		within, ratio := o.All.Honesty()
		fmt.Fprintln(w, "Drift\n  \tmedian\tRMS\twithin 3 sigma\tsigma / RMS error")
		fmt.Fprintf(w, "  against %s\t%.2f m\t%.2f m\t%.1f %%\t%.2f\n", against, o.All.Drifts().Median(), o.All.Drifts().RMS(), 100*within, ratio)
		fmt.Fprintf(w, "  baseline, with GNSS kept\t%.2f m\t%.2f m\n", o.Floor.Drifts().Median(), o.Floor.Drifts().RMS())
	})
}

func listOutages(w io.Writer, outages score.Outages) {
	if len(outages) > 0 {
		fmt.Fprintln(w, "  start\tdrift\tlargest sigma\tpoints scored")
	}
	for _, o := range outages {
		fmt.Fprintf(w, "  %.0f s\t%.2f m\t%.2f m\t%d\n", o.Start.Seconds(), o.Drift(), o.Sigmas().Max(), len(o.Deviations))
	}
}
