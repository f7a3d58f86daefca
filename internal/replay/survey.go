package replay

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/utm"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Survey makes the track that the files hold. Its zero value gives the base frame at every estimate.
type Survey struct {
	Mounting *Mounting // of the frame that is tracked
	Stamps   *Stamps
	UTM      bool // adds columns to a CSV
	OnPose   []func(*node.Estimate) error

	claimed bool
	frame   string
	datum   *Datum // set once, before the first pose with a place is given out
	mapAxes lie.Mat3
	moved   node.Estimate
}

// Datum returns nil if the map is not georeferenced.
func (s *Survey) Datum() *Datum { return s.datum }

// datumOf is for writers on another goroutine. It is nil for a pose without a place, since the datum may be in the making.
func (s *Survey) datumOf(e *node.Estimate) *Datum {
	if math.IsNaN(e.Latitude) {
		return nil
	}
	return s.datum
}

func (s *Survey) asked() bool { return s.Mounting != nil || s.Stamps != nil || s.UTM }

// PublishTo gives the track as a topic, unless that would only repeat odometry/filtered.
func (s *Survey) PublishTo(write func(bag.Topic, time.Duration, []byte) error) {
	if s.Mounting == nil && s.Stamps == nil {
		return
	}
	var data []byte
	s.OnPose = append(s.OnPose, func(e *node.Estimate) error {
		data = msgs.Append(data[:0], &e.Odometry)
		return write(bag.Topic{Name: "/odometry/survey", Type: e.Odometry.Type()}, e.Odometry.Stamp.SinceEpoch(), data)
	})
}

// claimSurvey leaves the run without its survey if an earlier run has filled that.
func (r *run) claimSurvey() error {
	s := r.Survey
	if s == nil || s.claimed {
		r.Survey = nil
		return nil
	}
	s.claimed, s.frame = true, r.tf.base
	if s.Mounting != nil {
		s.frame = s.Mounting.frame
	}
	if s.Stamps == nil {
		return nil
	}
	s.Stamps.begin()
	return r.Params.Set("output_rate", "0.0") // to interpolate over single steps of the IMU
}

func (s *Survey) add(e *node.Estimate, from *node.Node) error {
	if s.datum == nil {
		if d, known := from.Datum(); known {
			s.datum, s.mapAxes = new(Datum(d)), earth.Degrees(d.Latitude, d.Longitude, d.Altitude).Frame().Axes
		}
	}
	if s.Stamps != nil {
		return s.Stamps.serve(e, s.give)
	}
	return s.give(e)
}

func (s *Survey) give(e *node.Estimate) error {
	if s.Mounting != nil {
		s.moved = *e
		e = &s.moved
		s.Mounting.move(e, s.mapAxes)
	}
	for _, listener := range s.OnPose {
		if err := listener(e); err != nil {
			return err
		}
	}
	return nil
}

// endSurvey adds the survey's warnings to the status. It fails if no stamp was served.
func (r *run) endSurvey(status *node.Status) error {
	s := r.Survey
	warn := func(f node.Finding) {
		f.Level = node.Warning
		status.Findings = append(status.Findings, f)
		if r.Log != nil {
			r.Log(f.Level, f.String())
		}
	}
	output := r.resolve("odometry/filtered")
	if (r.Smooth || s.asked()) && r.Params.Get("planar") == "true" {
		warn(node.Finding{
			Code: "planar-survey", Topic: output, Setting: "planar:=false",
			Cause: "planar is true, so the track has no z, roll or pitch, and anything georeferenced with it is wrong on a slope",
			Cure:  "add -p planar:=false",
		})
	}
	if s.Mounting != nil && s.Mounting.changed {
		warn(node.Finding{
			Code: "frame-moved", Topic: "/tf_static",
			Cause: fmt.Sprintf("the static transform to %q changes during the recording, and the last is used throughout", s.frame),
			Cure:  "stop all but one of its publishers, or replay the part before the change with --end",
		})
	}
	if s.UTM && s.datum == nil {
		warn(node.Finding{
			Code: "no-utm", Topic: output,
			Cause: "the track is not georeferenced, so the UTM columns are NaN", Cure: "give a recording with GNSS fixes",
		})
	}
	if s.Stamps == nil {
		return nil
	}
	// A camera that starts before the filter or stops after the IMU is usual, so only holes within the track are a warning.
	switch c := s.Stamps.counts(); {
	case c.Served == 0:
		return s.Stamps.noneServed()
	case c.InGap+c.AtReset+c.Unset > 0:
		warn(node.Finding{
			Code: "stamps-not-served", Topic: c.Source,
			Cause: fmt.Sprintf("%d of %d stamps have no pose: %s", c.Total-c.Served, c.Total, c.whyNot()),
			Cure:  "match the rows by their stamp and not by their number; --smooth bridges most gaps and resets",
		})
	}
	return nil
}

// SurveySummary says what a finished run's track is of.
type SurveySummary struct {
	Frame   string       `json:"frame"`
	Datum   *Datum       `json:"datum"` // nil if the map has no place on the Earth
	UTMEPSG int          `json:"utm_epsg,omitempty"`
	Stamps  *StampCounts `json:"stamps,omitempty"`
}

// Summary is for after the run.
func (s *Survey) Summary() SurveySummary {
	summary := SurveySummary{Frame: s.frame, Datum: s.datum}
	if s.UTM && s.datum != nil {
		summary.UTMEPSG = utm.ZoneOf(s.datum.Latitude, s.datum.Longitude).EPSG()
	}
	if s.Stamps != nil {
		summary.Stamps = s.Stamps.counts()
	}
	return summary
}

// String returns a section of the printed summary.
func (s SurveySummary) String() string {
	return Table(func(w io.Writer) {
		fmt.Fprintf(w, "Track\n  frame\t%s\n", s.Frame)
		if s.Datum == nil {
			fmt.Fprintln(w, "  datum\tnone: the map is not georeferenced")
		} else {
			fmt.Fprintf(w, "  datum\t%s\n", s.Datum)
		}
		if s.UTMEPSG != 0 {
			fmt.Fprintf(w, "  UTM zone\t%s, EPSG:%d\n", utm.ZoneOf(s.Datum.Latitude, s.Datum.Longitude), s.UTMEPSG)
		}
		if c := s.Stamps; c != nil && c.ByArrival {
			fmt.Fprintf(w, "  stamps\t%s, by arrival, since its type has no header: %s\n", c.Source, c)
		} else if c != nil {
			fmt.Fprintf(w, "  stamps\t%s: %s\n", c.Source, c)
		}
	})
}
