package rival

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/ct-eskf/ct_eskf/internal/score"
)

// Drive is what the two are judged by.
type Drive struct {
	Ours, Theirs Track
	Fixes        Track
	Reference    Track      // may be empty
	Lever        complex128 // of the antenna: forward and left
	Wheels       []Speed
	Doppler      []Speed
	Wheeled      bool // the vehicle goes where it points
}

// Winner says which estimator is better at something.
type Winner string

// The winners.
const (
	Ours      Winner = "ours"
	Theirs    Winner = "theirs"
	Neither   Winner = "no clear difference"
	Undecided Winner = "cannot tell"
)

// Criterion is one thing that the two are judged on. Smaller is better.
type Criterion struct {
	Name   string  `json:"name"`
	Unit   string  `json:"unit"`
	Ours   float64 `json:"ours"`
	Theirs float64 `json:"theirs"`
	Count  int     `json:"count"` // of the cases; at 0 there are no figures
	Better Winner  `json:"better"`
	Why    string  `json:"why,omitempty"` // it cannot tell
}

// Comparison is the result.
type Comparison struct {
	Topic     string      `json:"topic"`
	Fit       Fit         `json:"fit"`
	Criteria  []Criterion `json:"criteria"`
	Reference []Criterion `json:"against_reference,omitempty"`
	Verdict   []string    `json:"verdict"`
	// Theirs is their track in our map.
	Theirs []Placed `json:"-"`
}

// Placed is one of their poses, on our clock and in our map.
type Placed struct {
	Time  float64
	At    complex128
	Apart float64 // from ours, m
}

// ErrUnfit is the error of a drive on which the two cannot be compared.
var ErrUnfit = errors.New("cannot compare")

// Compare judges the two over the time that they share.
func (d Drive) Compare(topic string) (Comparison, error) {
	c := Comparison{Topic: topic, Criteria: []Criterion{}}
	if len(d.Ours) < 2 {
		return c, fmt.Errorf("%w with %s: this run has no position; see the warnings", ErrUnfit, topic)
	}
	from, to := max(d.Ours[0].Time, d.Theirs[0].Time), min(d.Ours[len(d.Ours)-1].Time, d.Theirs[len(d.Theirs)-1].Time)
	if to-from < blockLength {
		return c, fmt.Errorf("%w with %s: its stamps, %.0f s to %.0f s, share under %d s with the run's, %.0f s to %.0f s; record it with the sensors, on their clock",
			ErrUnfit, topic, d.Theirs[0].Time, d.Theirs[len(d.Theirs)-1].Time, blockLength, d.Ours[0].Time, d.Ours[len(d.Ours)-1].Time)
	}
	d.Ours, d.Theirs = d.Ours.between(from-longestStep, to+longestStep), d.Theirs.between(from-longestStep, to+longestStep)
	d.Fixes, d.Reference = d.Fixes.between(from, to), d.Reference.between(from, to)
	if fits, ok := d.fit(d.Reference); ok {
		c.Reference = d.byReference(fits)
		c.place(fits, d.Ours, d.Theirs)
	}
	if fits, ok := d.fit(d.Fixes); ok {
		c.Criteria = d.byFixes(fits, from, to)
		c.place(fits, d.Ours, d.Theirs)
	}
	if c.Theirs == nil {
		return c, fmt.Errorf("%w with %s: that takes fixes or a reference from the time that both ran; give one with --reference", ErrUnfit, topic)
	}
	c.Verdict = c.inWords()
	return c, nil
}

func (d *Drive) fit(target Track) (fits pair[Fit], ok bool) {
	fits = pair[Fit]{d.Ours.fitTo(target, d.Lever), d.Theirs.fitTo(target, d.Lever)}
	return fits, !math.IsNaN(fits[0].Miss + fits[1].Miss)
}

// place undoes our own fit, to draw theirs in our map.
func (c *Comparison) place(fits pair[Fit], ours, theirs Track) {
	c.Fit, c.Theirs = fits[1], []Placed{}
	for _, p := range fits[1].ofBase(theirs) {
		at, time := (p.At-fits[0].shift)/fits[0].factor, p.Time+fits[0].ClockOffset
		if own, covered := ours.at(time); covered {
			c.Theirs = append(c.Theirs, Placed{time, at, cmplx.Abs(at - own.At)})
		}
	}
}

// tooShort says why the turn between two frames cannot be fitted, or is empty.
func tooShort(target Track, fits pair[Fit]) string {
	const least, overMiss = 5, 20 // m, and times
	if target.extent() < max(least, overMiss*min(fits[0].Miss, fits[1].Miss)) {
		return "the drive is too short to show how the frames are turned"
	}
	return ""
}

func (d *Drive) byReference(fits pair[Fit]) []Criterion {
	positions, headings := againstReference(pair[Track]{fits[0].apply(d.Ours), fits[1].apply(d.Theirs)}, d.Reference)
	return []Criterion{
		distance.judge("position", positions, "they share no time with it"),
		angle.judge("heading", headings, "the reference or theirs has none").unless(tooShort(d.Reference, fits)),
		share.judge("errors beyond 3 sigma", beyondSigma(positions), "theirs states no covariance"),
	}
}

func (d *Drive) byFixes(fits pair[Fit], from, to float64) []Criterion {
	const stillWheels, stillDoppler = 0.005, 0.1 // m/s
	antennas := pair[Track]{fits[0].apply(d.Ours), fits[1].apply(d.Theirs)}
	bases := pair[Track]{fits[0].ofBase(d.Ours), fits[1].ofBase(d.Theirs)}
	short, parked := tooShort(d.Fixes, fits), creep(bases, d.Wheels, stillWheels)
	if len(d.Wheels) == 0 {
		parked = creep(bases, d.Doppler, stillDoppler)
	}
	var headings []trial
	noCourse := "theirs has no heading, or the drive has no straight stretch"
	if !d.Wheeled {
		noCourse = "the vehicle need not go where it points"
	} else if short == "" {
		headings = courses(antennas, d.Fixes)
	}
	gaps := gapEnds(antennas, d.Fixes)
	all := []Criterion{
		typicalDistance.judge("predicting the next fix", nextFixes(antennas, d.Fixes), "that takes four poses between two fixes").unless(short),
		distance.judge("the end of a gap in GNSS", gaps, "the fixes have no gap of 3 s, or too poor a fix after it").unless(short),
		typicalAngle.judge("heading against the course", headings, noCourse).unless(short),
		distance.judge("creep in 5 s while parked", parked, "no measured speed shows a stop of 7 s"),
		distance.judge("largest jump in 10 s", jumps(bases, from, to), "theirs has too few poses"),
		share.judge("errors beyond 3 sigma", beyondSigma(gaps, headings), "that takes covariances, and gaps or headings"),
		share.judge("time without a heading", withoutHeading(bases, from, to), "theirs states no covariance for it"),
	}
	// A track through the fixes may have been drawn with the next one known.
	const hugging = 0.3 // of their scatter
	for i, winner := range []Winner{Ours, Theirs} {
		for k := range all[:len(all)-1] {
			if all[k].Better == winner && missOf(antennas[i], d.Fixes) < hugging*d.Fixes.scatter() {
				all[k] = all[k].unless(string(winner) + " runs through the fixes, so they cannot test it")
			}
		}
	}
	return all
}

func missOf(t, fixes Track) float64 {
	var misses score.Series
	for _, fix := range fixes {
		if p, covered := t.at(fix.Time); covered {
			misses = append(misses, cmplx.Abs(p.At-fix.At))
		}
	}
	return misses.Median()
}

func (c Criterion) unless(why string) Criterion {
	if why != "" {
		c.Better, c.Why = Undecided, why
	}
	return c
}
