package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// What a GPSFix's track can be.
const (
	trackBearing = "bearing" // as the message defines it
	trackYaw     = "yaw"     // as older versions of Gazebo's bridge send it
	trackUnused  = "unused"
)

var trackInWords = map[string]string{
	trackBearing: "degrees clockwise from north",
	trackYaw:     "radians anticlockwise from east",
}

const (
	degree = math.Pi / 180
	// decisiveRatio is a log-likelihood ratio. The wrong convention reaches it in about one stretch in 50.
	decisiveRatio = 4
	// Two stretches in a row must agree, which squares those odds, and outvotes one false fix.
	agreeingStretches = 2
	longestTrackStep  = 5 * time.Second // the path between two samples further apart is not known
)

// direction returns a unit vector in ENU.
func direction(track float64, convention string) lie.Vec3 {
	yaw := track
	if convention == trackBearing {
		yaw = (90 - track) * degree
	}
	north, east := math.Sincos(yaw)
	return lie.Vec3{X: east, Y: north}
}

func exceedsRadians(track float64) bool { return math.Abs(track) > 2*math.Pi }

type trackSample struct {
	time                     time.Duration
	fix                      placedFix
	track, speed, speedSigma float64
}

// trackReader finds a track's convention. It sums the velocity both ways over a stretch of
// the path, until a sequential likelihood ratio test says which sum leads to the latest fix.
type trackReader struct {
	convention string
	confirmed  bool // by the data, or by a user who chose it

	inDegrees bool // it has exceeded any angle in radians, which settles it permanently
	exceeding int  // samples in a row that have
	favoured  string
	stretches int // in a row that have favoured it

	stretch stretch
}

func newTrackReader(convention string) trackReader {
	return trackReader{convention: convention, confirmed: convention != trackBearing}
}

// trusts reports whether a track can be read by the present convention.
func (r *trackReader) trusts(track float64) bool {
	if exceedsRadians(track) {
		return r.convention == trackBearing
	}
	return r.confirmed
}

func (r *trackReader) add(s trackSample) {
	switch {
	case r.inDegrees:
	case exceedsRadians(s.track):
		r.addExceeding()
	case s.speed > s.speedSigma: // or else its direction is noise
		r.exceeding = 0
		r.extendStretch(s)
	}
}

func (r *trackReader) addExceeding() {
	const enough = 2 // one may be a corrupt message
	r.exceeding++
	r.stretch = stretch{}
	if r.exceeding == enough {
		r.inDegrees = true
		r.adopt(trackBearing)
	}
}

func (r *trackReader) extendStretch(s trackSample) {
	if !r.stretch.leadsTo(s.time) {
		r.stretch = stretchFrom(s)
		return
	}
	r.stretch.add(s)
	switch ratio := r.stretch.ratioForYaw(); {
	case ratio > decisiveRatio:
		r.endStretch(trackYaw)
	case ratio < -decisiveRatio:
		r.endStretch(trackBearing)
	}
}

func (r *trackReader) endStretch(favoured string) {
	if favoured != r.favoured {
		r.favoured = favoured
		r.stretches = 0
	}
	r.stretches++
	if r.stretches >= agreeingStretches {
		r.adopt(favoured)
	}
	r.stretch = stretchFrom(r.stretch.last)
}

func (r *trackReader) adopt(convention string) {
	r.convention = convention
	r.confirmed = true
}

// stretch is some samples in a row, with the way that each convention makes of them.
type stretch struct {
	begun            bool
	start, last      trackSample
	asBearing, asYaw lie.Vec3
	wayVariance      float64 // of either, on each axis
}

func stretchFrom(s trackSample) stretch { return stretch{begun: true, start: s, last: s} }

func (s *stretch) leadsTo(t time.Duration) bool {
	step := t - s.last.time
	return s.begun && step >= 0 && step <= longestTrackStep
}

func (s *stretch) add(next trackSample) {
	s.asBearing = s.asBearing.Add(way(&s.last, &next, trackBearing))
	s.asYaw = s.asYaw.Add(way(&s.last, &next, trackYaw))
	stepSigma := next.speedSigma * (next.time - s.last.time).Seconds()
	s.wayVariance += stepSigma * stepSigma
	s.last = next
}

// ratioForYaw takes only the fixes at the ends, since those between share their errors.
func (s *stretch) ratioForYaw() float64 {
	moved := s.start.fix.FromECEF(s.last.fix.Origin)
	moved.Z = 0
	missAsBearing, missAsYaw := moved.Sub(s.asBearing), moved.Sub(s.asYaw)
	variance := s.start.fix.variance + s.last.fix.variance + s.wayVariance
	return (missAsBearing.Dot(missAsBearing) - missAsYaw.Dot(missAsYaw)) / (2 * variance)
}

// way sums the velocity between two samples by the trapezoid rule.
func way(from, to *trackSample, convention string) lie.Vec3 {
	first := direction(from.track, convention).Scale(from.speed)
	second := direction(to.track, convention).Scale(to.speed)
	return first.Add(second).Scale((to.time - from.time).Seconds() / 2)
}
