// Package output turns each estimate into the node's messages, at the rate that is asked for.
//
// It owns the pose in odom, drives the broadcaster, and sends on the topics that it is handed.
// Nothing flows from here back to the sensors or the filter.
package output

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Params shapes the output.
type Params struct {
	Planar bool
	Rate   float64 // Hz, or zero for the IMU's
}

// Rows returns the parameters.
func (p *Params) Rows() []param.Row {
	return []param.Row{
		param.Fixed("planar", param.Flag(&p.Planar), "false", "Publish zero height, roll and pitch, for 2D stacks. The filter stays 3D."),
		param.Live("output_rate", param.Number(&p.Rate, 0, 1e4), "0", "Estimates per second; 0 gives one for each IMU sample."),
	}
}

// Estimate has the fields of node.Estimate.
type Estimate struct {
	Odometry                      msgs.Odometry
	Latitude, Longitude, Altitude float64
	Ready                         bool
	Resets                        int
}

// Standing is what is known of an estimate beside its numbers.
type Standing struct {
	Anchored bool // a measurement has put it on the Earth
	Placed   bool // its place there is known in any way
	Ready    bool
	Resets   int
}

// Topic is where one kind of message goes.
type Topic interface {
	// Wanted reports whether anyone listens.
	Wanted() bool
	Publish(msgs.Message)
}

// Sensors is what the output passes on from the sensors.
type Sensors interface {
	IMUPeriod() time.Duration
	IMUFrame() string
	FixStatus() (status int8, service uint16)
}

// Filter is what the output needs of the filter, beside its estimates.
type Filter interface {
	IMUPose() frames.Transform
	Learned() nav.Learned
}

// Config is what a Publisher is handed.
type Config struct {
	Params  *Params
	Frames  *frames.Params
	Datum   *frames.Datum
	Sensors Sensors
	Filter  Filter
	// Broadcaster may be nil, and there is then no odom.
	Broadcaster *frames.Broadcaster

	Filtered, Local, Fix, IMU Topic
	// OnEstimate, if set, receives each published estimate, which is valid during the call.
	OnEstimate func(*Estimate)
}

// Publisher publishes estimates.
type Publisher struct {
	config    Config
	odom      frames.Odom
	limiter   limiter
	published int

	// The messages are kept, so that they stay off the heap.
	estimate Estimate
	local    msgs.Odometry
	fix      msgs.NavSatFix
	imu      msgs.Imu
}

// New returns a publisher.
func New(config Config) *Publisher { return &Publisher{config: config} }

// Published counts the estimates so far.
func (p *Publisher) Published() int { return p.published }

// Odom returns the pose in odom, for a restart to save, resume or relevel.
func (p *Publisher) Odom() *frames.Odom { return &p.odom }

// Publish takes the estimate that follows an IMU sample.
func (p *Publisher) Publish(e *nav.Estimate, s Standing) {
	c := &p.config
	if c.Broadcaster != nil {
		p.advanceOdom(e)
	}
	if !p.limiter.admit(e.Time, c.Params.Rate, c.Sensors.IMUPeriod()) {
		return
	}
	p.published++
	inMap := p.publishInMap(e)
	if c.Broadcaster != nil {
		p.publishInOdom(e, inMap, s.Placed)
	}
	if c.OnEstimate == nil && !c.Fix.Wanted() && !c.IMU.Wanted() {
		return // nobody needs the place on the Earth
	}
	place := frames.Nowhere()
	if s.Placed {
		place = c.Datum.Place(e.Position)
	}
	p.estimate.Latitude, p.estimate.Longitude = place.Degrees()
	p.estimate.Altitude = place.Altitude
	p.estimate.Ready, p.estimate.Resets = s.Ready, s.Resets
	p.publishInENU(e, place, s.Anchored, s.Placed)
	if c.OnEstimate != nil {
		c.OnEstimate(&p.estimate)
	}
}
