package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

// elsewhere is in metres. A run that is never this near its reference is in another frame, however badly it did.
const elsewhere = 1000

// ErrUnfit is the error of a reference that cannot score the run.
var ErrUnfit = errors.New("cannot score against the reference")

// Comparison is a run's errors against its reference.
type Comparison struct {
	score.Accuracy
	Reference   *reference.Reference
	ClockOffset time.Duration // of the estimates against the reference
	// AsStamped is Horizontal without that offset, which also takes up any lag of the filter's own.
	AsStamped score.Deviations
	Caveats   []string // reasons to doubt the figures
}

// Compare runs the job, without its listeners, and scores it against its Reference.
func (j Job) Compare(ctx context.Context) (Comparison, error) {
	run, err := j.record(ctx, never)
	if err != nil {
		return Comparison{}, err
	}
	return j.compare(run)
}

func (j Job) compare(run *record) (Comparison, error) {
	r := j.Reference
	c := Comparison{Reference: r, ClockOffset: run.track.ReferenceClockOffset(r.Track), Caveats: j.caveats(run)}
	if c.ClockOffset.Abs() == score.LargestClockOffset {
		c.ClockOffset = 0
		c.Caveats = append(c.Caveats, fmt.Sprintf("no clock offset within %v fits; check the reference's clock (GPS time is 18 s ahead of UTC) and its origin", score.LargestClockOffset))
	}
	c.Accuracy = run.track.Compare(r.Track, c.ClockOffset)
	c.AsStamped = run.track.Compare(r.Track, 0).Horizontal
	if cause := c.unfit(run.track); cause != "" {
		return Comparison{}, fmt.Errorf("%w %s: %s", ErrUnfit, r.Name, cause)
	}
	return c, nil
}

// unfit returns a cause and its cure, or nothing.
func (c *Comparison) unfit(track score.Track) string {
	r := c.Reference
	nearest := c.Horizontal.Errors().Quantile(0)
	switch {
	case c.Points == 0 && !slices.ContainsFunc(track, score.Point.HasPosition):
		return "it is in latitude and longitude, and the run had no fix; give it as x, y and z in the map"
	case c.Points == 0:
		return fmt.Sprintf("none of its stamps, %s, falls among the estimates, %s; give this drive's reference, in seconds on the bag's clock", span(r.Track), span(track))
	case nearest > elsewhere && r.InMap:
		return fmt.Sprintf("it never comes nearer than %.0f m to the estimates; give metres east, north and up, and their origin with -p datum:=[LAT,LON,ALT]", nearest)
	case nearest > elsewhere:
		return fmt.Sprintf("it never comes nearer than %.0f m to the estimates; give decimal degrees, and check that latitude and longitude are not swapped", nearest)
	case isCopy(r.Track, track):
		return "it is this run's own output; give a track from another source"
	}
	return ""
}

func span(t score.Track) string {
	return fmt.Sprintf("%.3f s to %.3f s", t[0].Time.Seconds(), t[len(t)-1].Time.Seconds())
}

// isCopy reports whether a reference repeats the track more closely than any measurement could.
func isCopy(against, track score.Track) bool {
	const (
		rounding = 5e-5 // m, a few of the last digits that are written
		moving   = 1e-3 // m between points; standing at the map's origin proves nothing
		share    = 0.01 // of the points, since the track keeps only some of the estimates
		fewest   = 10   // points, so that chance does not do it
	)
	same := 0
	for i := 1; i < len(against); i++ {
		p, covered := track.At(against[i].Time)
		if covered && p.Distance(against[i]) < rounding && against[i].Distance(against[i-1]) > moving {
			same++
		}
	}
	return float64(same) > max(share*float64(len(against)), fewest)
}

// String returns what was assumed, and the table of errors.
func (c Comparison) String() string {
	r := c.Reference
	return Table(func(w io.Writer) {
		fmt.Fprintf(w, "Reference %s\n  %s\n", r.Name, describeSubject(r))
		if r.InMap && r.HasPositions() {
			fmt.Fprintln(w, "  in the map, whose origin is the datum: the first fix, unless -p datum:= gives it")
		}
		fmt.Fprintf(w, "  %d of %d points scored, after removing a clock offset of %.3f s\n", c.Points, len(r.Track), c.ClockOffset.Seconds())
		if r.Skipped > 0 {
			fmt.Fprintf(w, "  %d more skipped: empty, repeated or unusable\n", r.Skipped)
		}
		for _, caveat := range c.Caveats {
			fmt.Fprintf(w, "  note: %s\n", caveat)
		}
		fmt.Fprintln(w, "Errors\n  \tmedian\tRMS\t95 %\tworst\twithin 3 sigma")
		errorRow(w, "horizontal", " m", c.Horizontal)
		if c.ClockOffset != 0 {
			errorRow(w, "horizontal, offset not removed", " m", c.AsStamped)
		}
		errorRow(w, "vertical", " m", c.Vertical)
		errorRow(w, "tilt", "°", c.Tilt)
		errorRow(w, "heading", "°", c.Heading)
		if known := c.KnownHeading(); len(known) < len(c.Heading) {
			errorRow(w, "heading, while known", "°", known)
		}
	})
}

func describeSubject(r *reference.Reference) string {
	switch {
	case !r.HasPositions():
		return "attitude alone, of base_link"
	case r.Of != "":
		return fmt.Sprintf("follows %s, as --reference-of says", r.Of)
	case r.Subject() == reference.Antenna:
		return "assumed to follow the antenna, as it has no attitude; otherwise give --reference-of base_link"
	}
	return "assumed to follow base_link, as it has an attitude; otherwise give --reference-of antenna"
}

func errorRow(w io.Writer, name, unit string, deviations score.Deviations) {
	f := FiguresOf(deviations)
	if f == nil {
		return
	}
	fmt.Fprintf(w, "  %s", name)
	for _, value := range []Figure{f.Median, f.RMS, f.P95, f.Worst} {
		fmt.Fprintf(w, "\t%.3f%s", value, unit)
	}
	fmt.Fprintf(w, "\t%.1f %%\n", 100*f.Within3Sigma)
}
