package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// DefaultName is the node's full name unless it is renamed.
const DefaultName = "/ct_eskf"

// Options connects a Node to its transport. Every field may be left out.
type Options struct {
	// Name is the node's full name.
	Name string
	// Resolve gives a topic's full name after remapping. By default it only adds the namespace.
	Resolve func(name string) string
	// Publish sends a message. The data is valid during the call.
	Publish func(to Endpoint, data []byte)
	// Wanted reports whether anyone listens to a topic. By default someone does.
	Wanted func(topic string) bool
	// ListenFirst is how long to listen for another publisher of a transform before publishing it.
	ListenFirst time.Duration
	// OnEstimate receives each published estimate, which is valid during the call.
	OnEstimate func(*Estimate)
	// OnMeasurement is called with the outcome of each measurement of an input, which it names by its topic.
	// The velocity in a GPSFix is "TOPIC (velocity)".
	OnMeasurement func(input string, outcome nav.Outcome)
	// Journal, if set, holds the estimates back until Smooth. Only those in the map are then published.
	Journal nav.Journal
	// OnState receives what State returns, whenever that is worth writing. It must not wait for a disk.
	OnState func(data []byte)
	// Log receives what the user should read.
	Log func(level Level, text string)
}

// Level is the weight of a log line or a finding.
type Level int

// The levels.
const (
	Info Level = iota
	Warning
)

// MarshalText gives "info" or "warning".
func (l Level) MarshalText() ([]byte, error) {
	if l == Warning {
		return []byte("warning"), nil
	}
	return []byte("info"), nil
}

// Endpoint is a topic or a service of the node.
type Endpoint struct {
	Name      string   // as the node declares it
	Topic     string   // the full name, after remapping; with "/" and its group after it, for a sensor that shares an earlier one's
	Types     []string // the ROS types that it takes, the usual one first
	Latched   bool     // transient local
	Parameter string   // the parameter that sets Name, if any
}

// Estimate is one published estimate of the base frame.
type Estimate struct {
	Odometry msgs.Odometry
	// Latitude and Longitude are in degrees, Altitude above the ellipsoid. All are NaN until the place is known.
	Latitude, Longitude, Altitude float64
	// Ready says that a controller may drive on it.
	Ready bool
	// Resets counts the times so far that the position, the heading or the map was reinitialised.
	Resets int
}
