package yardstick

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/node"
)

// Check is one line of the score.
type Check int

// The checks.
const (
	FromFixes     Check = iota // the 95th percentile of the distance, in the fixes' sigmas
	Rejected                   // % of the fixes or of the velocities, whichever is more
	OutagesBeyond              // % of the short outages that end beyond 3σ
	OutageSigma                // the median of their sigma over their drift
	Heading                    // % of the time beyond 3σ + 10°
	NoHeading                  // % of the time in motion with a yaw sigma over 30°
	Tilt                       // % of the time beyond 3σ + 3°
	Warnings                   // of a wrong scale, wrong axes or a frozen sensor
	Halves                     // the most joint sigmas between a constant's values on the two halves
	Reuse                      // the most sigmas by which a constant moves when its calibration is reused
	Starts                     // the most sigmas by which the heading moves when the first samples are dropped
	Checks                     // their number
)

var checks = [Checks]struct {
	name  string
	limit float64
}{
	{"fixes", 3}, {"rejected", 10}, {"beyond", 20}, {"σ/drift", 4}, {"heading", 5}, {"no yaw", 50},
	{"tilt", 5}, {"warnings", 0}, {"halves", 3.5}, {"reuse", 1.5}, {"starts", 2},
}

func (c Check) String() string { return checks[c].name }

// Limit returns the most that a healthy recording may have.
func (c Check) Limit() float64 { return checks[c].limit }

// Score is how the node did on one recording. A figure is NaN where the recording cannot tell it.
type Score struct {
	Figures [Checks]float64
	Causes  [Checks]string // the constant, the warning or the time behind a figure
	Drift   float64        // m; the median of the short outages
}

// Misses reports whether a figure is over its limit.
func (s *Score) Misses(c Check) bool { return s.Figures[c] > c.Limit() }

// note keeps the worst value of a figure, and its cause.
func (s *Score) note(c Check, value float64, cause string) {
	if value > s.Figures[c] || math.IsNaN(s.Figures[c]) {
		s.Figures[c] = value
		s.Causes[c] = cause
	}
}

// scorer gathers a Score.
type scorer struct {
	Score
	recording Recording
	full      replay.Trace  // of the whole recording
	state     []byte        // at the end of that
	offset    time.Duration // of its clock against the fixes'
}

// Score runs every check. An aircraft is held to its autopilot's attitudes, and without those a vehicle is held to its course.
func (r Recording) Score(ctx context.Context, autopilot score.Track) (Score, error) {
	s := scorer{recording: r}
	for c := range Checks {
		s.Figures[c] = math.NaN()
	}
	job := r.Job()
	job.OnEnd = func(state []byte) { s.state = state }
	var err error
	if s.full, err = job.Trace(ctx, never); err != nil {
		return s.Score, err
	}
	if len(s.full.Track) == 0 || slices.ContainsFunc(s.full.Track, isBroken) {
		return s.Score, errors.New("the track is empty, or its heading is not finite")
	}
	s.offset = s.full.Track.ClockOffset(s.full.Fixes)
	s.checkFixes()
	s.checkStatus()
	s.checkAttitude(autopilot)
	for _, check := range []func(context.Context) error{s.checkOutages, s.checkHalves, s.checkReuse, s.checkStarts} {
		if err := check(ctx); err != nil {
			return s.Score, err
		}
	}
	return s.Score, nil
}

// isBroken finds what would pass for a figure that the recording cannot tell.
func isBroken(p score.Point) bool { return math.IsNaN(p.Sigma.Heading + p.Attitude.Mat().RPY().Z) }

func (s *scorer) checkFixes() {
	const leastSigma = 0.3 // m
	var sigmas score.Series
	for _, fix := range s.full.Fixes {
		if p, covered := s.full.Track.At(fix.Time + s.offset); covered && p.HasPosition() {
			sigmas = append(sigmas, p.Distance(fix)/max(fix.Sigma.Horizontal, leastSigma))
		}
	}
	s.note(FromFixes, sigmas.Quantile(0.95), "")
}

func (s *scorer) checkStatus() {
	for _, in := range s.full.Status.Inputs {
		if strings.HasPrefix(in.Name, "gnss_") && in.Received > 0 {
			s.note(Rejected, 100*float64(in.Rejected["outlier"]+in.Rejected["miswired"])/float64(in.Received), in.Topic)
		}
	}
	var codes []string
	for _, f := range s.full.Status.Findings {
		if f.Level == node.Warning && (strings.HasPrefix(f.Code, "wrong-") || f.Code == "frozen") {
			codes = append(codes, f.Code)
		}
	}
	s.note(Warnings, float64(len(codes)), strings.Join(codes, ", "))
}

// checkOutages withholds GNSS for one length in every four, at each of the four shifts.
func (s *scorer) checkOutages(ctx context.Context) error {
	const (
		length = 10 * time.Second
		shifts = 4
	)
	var ends score.Deviations
	var ratios score.Series
	for shift := range time.Duration(shifts) {
		run, err := s.recording.Job().Trace(ctx, func(t time.Duration) bool { return t >= length && t/length%shifts == shift })
		if err != nil {
			return err
		}
		withheld := s.full.Fixes.Without(run.Fixes)
		for i, fix := range withheld[:max(len(withheld)-1, 0)] {
			last := withheld[i+1].Time-fix.Time > length
			if p, covered := run.Track.At(fix.Time + s.offset); last && covered && p.HasPosition() {
				ends = append(ends, score.Deviation{Error: p.Distance(fix), Sigma: p.Sigma.Horizontal})
				ratios = append(ratios, p.Sigma.Horizontal/p.Distance(fix))
			}
		}
	}
	s.note(OutagesBeyond, 100*(1-ends.Within3Sigma(0)), fmt.Sprintf("of %d", len(ends)))
	s.note(OutageSigma, ratios.Median(), "")
	s.Drift = ends.Errors().Median()
	return nil
}

// checkStarts compares the heading with that of runs which lack the first few IMU samples.
func (s *scorer) checkStarts(ctx context.Context) error {
	const mostDropped = 4
	for dropped := 1; dropped <= mostDropped; dropped++ {
		run, err := s.recording.StartedLater(dropped).Job().Trace(ctx, never)
		if err != nil {
			return err
		}
		var worst score.Deviation
		for _, p := range run.Track {
			other, covered := s.full.Track.At(p.Time)
			if sigmas := p.HeadingFrom(other) / max(p.Sigma.Heading, other.Sigma.Heading); covered && sigmas > worst.Error {
				worst = score.Deviation{Time: p.Time, Error: sigmas}
			}
		}
		s.note(Starts, worst.Error, fmt.Sprintf("at %.0f s", (worst.Time-s.full.Track[0].Time).Seconds()))
	}
	return nil
}

// Table returns a row for each named score, with a star on each miss, and then the causes of those.
func Table(names []string, scores []Score) string {
	header, limits := []string{""}, []string{"limit"}
	for c := range Checks {
		header = append(header, c.String())
		limits = append(limits, fmt.Sprint(c.Limit()))
	}
	rows := []string{strings.Join(append(header, "drift, m"), "\t"), strings.Join(limits, "\t") + "\t"}
	var causes []string
	for i, s := range scores {
		row := []string{names[i]}
		for c := range Checks {
			row = append(row, s.cell(c))
			if s.Misses(c) && s.Causes[c] != "" {
				causes = append(causes, fmt.Sprintf("* %s, %s: %s", names[i], c, s.Causes[c]))
			}
		}
		rows = append(rows, strings.Join(row, "\t")+fmt.Sprintf("\t%.2f", s.Drift))
	}
	return replay.Table(func(w io.Writer) { fmt.Fprintln(w, strings.Join(slices.Concat(rows, causes), "\n")) })
}

func (s *Score) cell(c Check) string {
	switch figure := s.Figures[c]; {
	case math.IsNaN(figure):
		return "-"
	case s.Misses(c):
		return fmt.Sprintf("%.1f*", figure)
	default:
		return fmt.Sprintf("%.1f", figure)
	}
}
