package events

import (
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// period is how often the recorder looks, and so how exact its times are.
const period = 100 * time.Millisecond

// Verdict says whether a controller may drive on the estimate.
type Verdict interface {
	Ready() bool
	Reason() string
}

// Config is what a Recorder watches.
type Config struct {
	Clock    *clock.Clock
	Datum    *frames.Datum
	Sensors  *sensor.Set
	Findings *finding.Log
	// Evidence gives the state of the input that a finding is about.
	Evidence func(*finding.Finding) finding.Evidence
	// Place needs no latitude and longitude.
	Place   func() Place
	State   func() string
	Verdict Verdict
	// Smoothed says that the verdicts come after their time, through JudgeSmoothed.
	Smoothed bool
	// EstimateTopic and ReadyTopic are named by the events that are about no input.
	EstimateTopic, ReadyTopic string
	// OnRecord is called for each beginning and each end.
	OnRecord func(*Event)
}

// Recorder turns what it sees into events. It allocates nothing while none begins or ends.
type Recorder struct {
	config   Config
	stream   stream
	trail    trail
	nextLook time.Duration // as elapsed time
	began    time.Duration // when a sensor was first received, likewise

	state     *span
	stateName string
	readiness readinessWatch
	gnss      gnssWatch
	inputs    []inputWatch // for each of the sensors
	findings  []findingWatch
}

// New returns a recorder with no events.
func New(config Config) *Recorder {
	r := &Recorder{config: config, stream: newStream(config.OnRecord)}
	for _, s := range config.Sensors.All {
		r.inputs = append(r.inputs, inputWatch{sensor: s})
	}
	return r
}

// Snapshot returns the events so far.
func (r *Recorder) Snapshot() Snapshot { return r.stream.snapshot(r.elapsed()) }

func (r *Recorder) elapsed() time.Duration { return r.config.Clock.Elapsed() }

// Look notices what has changed. Call it at every tick.
func (r *Recorder) Look() {
	if r.elapsed() < r.nextLook {
		return
	}
	r.nextLook = r.elapsed() + period
	r.followPlace()
	r.lookAtFindings()
	// Until a sensor publishes, a simulator's clock may not have taken over.
	if !slices.ContainsFunc(r.config.Sensors.All, func(s *sensor.Sensor) bool { return s.Received > 0 }) {
		return
	}
	if r.state == nil {
		r.began = r.elapsed()
	}
	r.lookAtState()
	if !r.config.Smoothed {
		r.lookAtReadiness()
	}
	r.lookAtGNSS()
	for i := range r.inputs {
		r.lookAtInput(&r.inputs[i])
	}
}

// followPlace also gives the first place to the events that began without one.
func (r *Recorder) followPlace() {
	const near = 5 * time.Second // in which the vehicle has not gone far
	place, before := r.config.Place(), r.trail.latest.Place
	if !place.Known {
		return
	}
	r.trail.add(waypoint{r.elapsed(), place})
	if before.Known && before.OnEarth == place.OnEarth {
		return
	}
	for _, s := range r.stream.open {
		if !s.Place.Known || place.OnEarth && !s.Place.OnEarth && r.elapsed()-s.Elapsed < near {
			s.Place = r.withDegrees(place)
		}
	}
}

func (r *Recorder) withDegrees(p Place) Place {
	if p.OnEarth {
		p.Latitude, p.Longitude = r.config.Datum.Place(p.Position).Degrees()
	}
	return p
}

// event returns one with its onset at an elapsed time.
func (r *Recorder) event(kind Kind, code, topic, text string, onset time.Duration) Event {
	onset = min(max(onset, 0), r.elapsed())
	return Event{
		Kind: kind, Code: code, Topic: topic, Text: text,
		Time: r.config.Clock.Now() - (r.elapsed() - onset), Elapsed: onset, Place: r.withDegrees(r.trail.at(onset)),
	}
}

// succeed ends an event, if there is one, where the next of its kind begins.
func (r *Recorder) succeed(last *span, next Event) *span {
	if last != nil {
		r.stream.end(last, next.Elapsed)
	}
	return r.stream.begin(next)
}

func (r *Recorder) lookAtState() {
	if name := r.config.State(); name != r.stateName {
		r.stateName = name
		r.state = r.succeed(r.state, r.event(State, strings.ReplaceAll(name, " ", "-"), r.config.EstimateTopic, "the filter is "+name, r.elapsed()))
	}
}

// Reset takes a reset of the filter, with the sensor that brought it about, or nil.
func (r *Recorder) Reset(cause string, by *sensor.Sensor) {
	topic := r.config.EstimateTopic
	if by != nil {
		topic = by.Topic
	}
	r.stream.note(r.event(Reset, "reset", topic, cause, r.elapsed()))
}
