// Package report writes a drive as one web page that needs no network.
package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rival"
	"github.com/ct-eskf/ct_eskf/node"
)

//go:embed page.html page.css page.js lanes.js uplot
var files embed.FS

const degrees = 180 / math.Pi

// Report collects a run. Its exported fields are the page's.
type Report struct {
	Name             string
	Status           node.Status
	Timeline         replay.Timeline
	Smoothed, Planar bool
	Outages          *replay.Outages
	Comparison       *replay.Comparison
	Rival            *rival.Comparison
	Datum            *replay.Datum

	Errors, Motion, Innovations, Learned    []*Plot
	Track, Reference, Other, Used, Rejected Points

	start    time.Duration // the first stamp
	began    time.Duration // when that arrived
	end      time.Duration // the last stamp
	frame    *earth.Frame  // of the track's plot
	datum    *earth.Frame  // of the map
	fixTopic string
	ground   *float64 // the altitude at which the plot of the height has its zero
	unplaced Points   // the track in the map, which is shown if no fix ever comes
}

// New returns a report that listens to a job.
func New(job *replay.Job) *Report {
	axes := []string{"east", "north", "up"}
	r := &Report{Smoothed: job.Smooth, Planar: job.Params.Get("planar") == "true", Motion: []*Plot{
		{Title: "Roll and pitch, °", Lines: []string{"roll", "pitch"}},
		{Title: "Yaw from east, °", Lines: []string{"yaw"}},
		{Title: "Speed, m/s", Lines: []string{"forward", "left", "up"}},
		{Title: "Height, m", Lines: []string{"height"}},
		{Title: "Position standard deviation, m", Lines: axes, Log: true},
		{Title: "Attitude standard deviation, °", Lines: []string{"about east", "about north", "yaw"}, Log: true},
	}}
	for _, e := range job.Subscriptions() {
		if e.Parameter == "gnss_fix.topic" {
			r.fixTopic = e.Topic
		}
	}
	job.OnEstimate = append(job.OnEstimate, r.addEstimate)
	job.OnMeasurement, job.OnSecond = append(job.OnMeasurement, r.addMeasurement), append(job.OnSecond, r.addStatus)
	return r
}

func (r *Report) seconds(stamp time.Duration) float64 {
	if r.start == 0 {
		r.start = stamp
	}
	return (stamp - r.start).Seconds()
}

func (r *Report) place(points *Points, position lie.Vec3, t float64) {
	if r.frame == nil {
		r.frame = new(earth.FromECEF(position).Frame())
	}
	p := r.frame.FromECEF(position)
	points.add(p.X, p.Y, t)
}

func (r *Report) addEstimate(e *node.Estimate) error {
	m := &e.Odometry
	t, rpy, v := r.seconds(m.Stamp.SinceEpoch()), lie.Quat(m.Pose.Orientation).Mat().RPY().Scale(degrees), m.Twist.Linear
	sigma := func(i int) float64 { return math.Sqrt(m.Pose.Covariance[7*i]) }
	r.Motion[0].add(t, rpy.X, rpy.Y)
	r.Motion[1].add(t, rpy.Z)
	r.Motion[2].add(t, v.X, v.Y, v.Z)
	r.Motion[3].add(t, r.height(e))
	r.Motion[4].add(t, sigma(0), sigma(1), sigma(2))
	r.Motion[5].add(t, degrees*sigma(3), degrees*sigma(4), degrees*sigma(5))
	r.end = max(r.end, m.Stamp.SinceEpoch())
	if math.IsNaN(e.Latitude) {
		r.unplaced.add(m.Pose.Position.X, m.Pose.Position.Y, t)
		return nil
	}
	position := earth.Degrees(e.Latitude, e.Longitude, e.Altitude).ECEF()
	r.place(&r.Track, position, t)
	if r.datum == nil {
		r.datum = datumOf(position, lie.Vec3(m.Pose.Position))
	}
	return nil
}

// height goes by the altitude where there is one, since planar flattens z, and far from the datum z is not level.
func (r *Report) height(e *node.Estimate) float64 {
	if math.IsNaN(e.Altitude) {
		return e.Odometry.Pose.Position.Z
	}
	if r.ground == nil {
		r.ground = new(e.Altitude - e.Odometry.Pose.Position.Z)
	}
	return e.Altitude - *r.ground
}

func plotNamed(plots *[]*Plot, fresh Plot) *Plot {
	at := slices.IndexFunc(*plots, func(p *Plot) bool { return p.Title == fresh.Title })
	if at < 0 {
		at, *plots = len(*plots), append(*plots, &fresh)
	}
	return (*plots)[at]
}

var (
	innovationLines  = []string{"sigmas", "rejected as frozen or faulty"}
	innovationBounds = []float64{3, 6}
)

func (r *Report) addMeasurement(topic string, o nav.Outcome) {
	if o.Verdict != nav.Used && o.Verdict != nav.Outlier {
		return
	}
	const (
		lowest   = 0.1 // keeps the logarithmic axis short
		untested = 20  // above the gate, for what has no innovation
	)
	t, tested, faulty := r.seconds(o.Time), max(math.Sqrt(o.Distance2), lowest), math.NaN()
	if o.Fault != 0 {
		tested, faulty = math.NaN(), max(tested, untested)
	}
	plot := plotNamed(&r.Innovations, Plot{Title: topic, Lines: innovationLines, Log: true, Dots: true, Bounds: innovationBounds})
	plot.add(t, tested, faulty)
	switch {
	case topic != r.fixTopic:
	case o.Verdict == nav.Used:
		r.place(&r.Used, o.Value, t)
	default:
		r.place(&r.Rejected, o.Value, t)
	}
}

func (r *Report) addStatus(arrival time.Duration, status node.Status) {
	if len(status.Learned) == 0 || r.start == 0 {
		return
	}
	t := (arrival - r.firstArrival(&status)).Seconds()
	for _, q := range status.Learned {
		title := q.Name
		if q.Unit != "" {
			title += ", " + q.Unit
		}
		if len(q.Value) == 3 {
			plotNamed(&r.Learned, Plot{Title: title, Lines: []string{"x", "y", "z"}, Log: q.Sigma == nil}).add(t, q.Value...)
		} else {
			plotNamed(&r.Learned, Plot{Title: title, Lines: []string{"value", "+3σ", "−3σ"}}).add(t, q.Value[0], q.Value[0]+3*q.Sigma[0], q.Value[0]-3*q.Sigma[0])
		}
	}
}

// Warnings counts the findings that need the user.
func (r *Report) Warnings() int { return replay.Warnings(r.Status) }

// Verdict sums the run up in a sentence.
func (r *Report) Verdict() string {
	warnings := map[int]string{0: "no warnings", 1: "1 warning"}[r.Warnings()]
	if warnings == "" {
		warnings = fmt.Sprintf("%d warnings", r.Warnings())
	}
	verdict := fmt.Sprintf("The node's final state was %s, with %s.", r.Status.State, warnings)
	for _, topic := range r.mostlyRejected() {
		verdict += fmt.Sprintf(" Most of %s was not used.", topic)
	}
	return verdict
}

// Good reports whether nothing needs the user.
func (r *Report) Good() bool { return r.Warnings() == 0 && len(r.mostlyRejected()) == 0 }

func (r *Report) mostlyRejected() (topics []string) {
	for _, in := range r.Status.Inputs {
		if replay.UnusedShare(in) > 0.5 {
			topics = append(topics, in.Topic)
		}
	}
	return topics
}

// Write writes the page.
func (r *Report) Write(w io.Writer) error {
	if r.frame == nil {
		r.Track = r.unplaced
	}
	page, err := template.New("page.html").Funcs(template.FuncMap{
		"counts":  replay.Counts,
		"warning": func(f node.Finding) bool { return f.Level == node.Warning },
		"text":    embedded[string],
		"script":  embedded[template.JS],
		"style":   embedded[template.CSS],
	}).ParseFS(files, "page.html")
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}

func embedded[T ~string](name string) (T, error) {
	data, err := files.ReadFile(name)
	return T(data), err
}
