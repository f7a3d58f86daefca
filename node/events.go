package node

import (
	"fmt"
	"strconv"
	"time"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/events"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// Event is an entry of the timeline, which docs/timeline.md describes. Times are in seconds.
type Event struct {
	// Time is its onset in ROS time, which may be well before the node noticed it.
	Time float64 `json:"time"`
	// End is as far as it is known to have lasted, if it is Ongoing.
	End     float64 `json:"end"`
	Ongoing bool    `json:"ongoing"`
	Elapsed float64 `json:"elapsed"` // from the node's start to Time
	Kind    string  `json:"kind"`    // state, readiness, gnss, reset, input or finding
	Code    string  `json:"code"`
	Topic   string  `json:"topic"`
	Level   Level   `json:"level"`
	Text    string  `json:"text"`
	// Position is the base frame's x, y and z in the map at Time. It is nil if there was no estimate.
	Position *[3]float64 `json:"position"`
	// Latitude and Longitude are in degrees, and nil if the place on the Earth was not known.
	Latitude  *float64 `json:"latitude"`
	Longitude *float64 `json:"longitude"`

	_ struct{} // keeps literals keyed, so that fields can be added
}

// Events returns the timeline up to the time of the status, in the order of the onsets.
// It keeps at least the latest 25,000, and all that go on.
func (s Status) Events() []Event {
	recorded := s.events.Events()
	all := make([]Event, len(recorded))
	for i := range recorded {
		all[i] = eventOf(&recorded[i])
	}
	return all
}

func eventOf(e *events.Event) Event {
	seconds := func(d time.Duration) float64 { return float64(d.Round(time.Millisecond).Milliseconds()) / 1000 }
	shown := Event{
		Time: seconds(e.Time), End: seconds(e.Time + e.Duration), Ongoing: e.Ongoing, Elapsed: seconds(e.Elapsed),
		Kind: string(e.Kind), Code: e.Code, Topic: e.Topic, Level: Level(e.Level), Text: e.Text,
	}
	if p := e.Place.Position; e.Place.Known {
		shown.Position = &[3]float64{p.X, p.Y, p.Z}
	}
	if e.Place.OnEarth {
		shown.Latitude, shown.Longitude = new(e.Place.Latitude), new(e.Place.Longitude)
	}
	return shown
}

func (n *Node) wireEvents() {
	n.events = events.New(events.Config{
		Clock:    &n.clock,
		Datum:    &n.datum,
		Sensors:  n.sensors,
		Findings: n.findings,
		Evidence: n.health.Evidence,
		Place: func() (p events.Place) {
			p.Position, p.Known, p.OnEarth = n.filter.Place()
			return p
		},
		State:         n.phase,
		Verdict:       n.ready,
		Smoothed:      n.transport.Journal != nil,
		EstimateTopic: n.out.filtered.Topic,
		ReadyTopic:    n.out.ready.Topic,
		OnRecord: func(e *events.Event) {
			n.logEvent(e)
			n.publishEvent(e)
		},
	})
	n.findings.OnRaise = n.events.Raise
}

func (n *Node) recordReset(cause string, source int) {
	var by *sensor.Sensor
	if source >= 0 {
		by = n.sensors.Aiding[source]
	}
	n.events.Reset(cause, by)
}

// logEvent skips what has no place, since the log has its own stamps and the findings their own lines.
func (n *Node) logEvent(e *events.Event) {
	if n.transport.Log == nil || !e.Place.Known {
		return
	}
	line := fmt.Sprintf("event %d, %s on %s, at %.3f", e.ID, e.Code, e.Topic, e.Time.Seconds())
	if !e.Ongoing && e.Kind != events.Reset {
		line += fmt.Sprintf(", ended after %.1f s", e.Duration.Seconds())
	}
	line += fmt.Sprintf("; x %.1f m, y %.1f m", e.Place.Position.X, e.Place.Position.Y)
	if e.Place.OnEarth {
		line += fmt.Sprintf(", latitude %.7f, longitude %.7f", e.Place.Latitude, e.Place.Longitude)
	}
	n.transport.Log(Info, line)
}

// publishEvent uses a standard type, so that any tool shows it without this package's messages.
func (n *Node) publishEvent(e *events.Event) {
	if !n.out.events.Wanted() {
		return
	}
	status := msgs.DiagnosticStatus{
		Level: uint8(e.Level), Name: e.Code, Message: e.Text, HardwareID: e.Topic,
		Values: []msgs.KeyValue{{Key: "id", Value: strconv.Itoa(e.ID)}, {Key: "kind", Value: string(e.Kind)}},
	}
	add := func(key string, value float64, decimals int) {
		status.Values = append(status.Values, msgs.KeyValue{Key: key, Value: strconv.FormatFloat(value, 'f', decimals, 64)})
	}
	shown := eventOf(e)
	add("time", shown.Time, 3)
	if !e.Ongoing {
		add("end", shown.End, 3)
	}
	if p := e.Place.Position; e.Place.Known {
		add("x", p.X, 3)
		add("y", p.Y, 3)
		add("z", p.Z, 3)
	}
	if e.Place.OnEarth {
		add("latitude", e.Place.Latitude, 8)
		add("longitude", e.Place.Longitude, 8)
	}
	n.out.events.Publish(&msgs.DiagnosticArray{Header: msgs.Header{Stamp: msgs.TimeAt(n.clock.Now())}, Status: []msgs.DiagnosticStatus{status}})
}
