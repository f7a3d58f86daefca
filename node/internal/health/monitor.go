// Package health looks once a second for the faults that no single message shows, says which
// findings still hold, and makes the diagnostics.
//
// It watches and changes nothing: it reads the sensors' records, the clock and the filter, and
// its only effect is to raise findings. It asks a sensor for its traits, never for its kind.
package health

import (
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

const (
	discoveryTimeout = 3 * time.Second  // for the transport to find the publishers
	playerTimeout    = 10 * time.Second // for a player or a simulator to start, by the transport's time
)

// Filter is what health may ask of the filter.
type Filter interface {
	Phase() nav.Phase
	Learned() nav.Learned
	Anchored() bool
	Present() nav.Estimate
}

// Config is what a Monitor watches.
type Config struct {
	Sensors  []*sensor.Sensor
	IMU      *sensor.Sensor // among Sensors; the others are fused on its clock
	Others   []*input.Input // the inputs that are no sensors
	Filter   Filter
	Clock    *clock.Clock
	Findings *finding.Log
	SimTime  bool
	// Calibration is where learning starts, and Constants are those of it that are no sensor's. The IMU answers for them.
	Calibration nav.Calibration
	Constants   []param.Constant
	// Checks are other parts' own, which run after those here.
	Checks []func()
}

// Monitor watches a node.
type Monitor struct {
	config  Config
	aiding  []*sensor.Sensor
	awaited time.Duration // when a player was last waited for, as elapsed time
	learned nav.Learned   // kept here, so that it stays off the heap
	search  headingSearch
}

// New returns a monitor.
func New(config Config) *Monitor {
	m := &Monitor{config: config}
	for _, s := range config.Sensors {
		if !s.Propagates {
			m.aiding = append(m.aiding, s)
		}
	}
	return m
}

// Check runs every check. Call it once a second.
func (m *Monitor) Check() {
	if m.awaitsPlayer() {
		m.awaited = m.elapsed()
	}
	if m.elapsed()-m.awaited < discoveryTimeout {
		return
	}
	m.checkTraffic()
	for _, s := range m.aiding {
		m.checkFit(s)
	}
	if m.config.Filter.Phase() != nav.Idle {
		m.checkLearned()
	}
	m.checkHeading()
	for _, check := range m.config.Checks {
		check()
	}
}

// awaitsPlayer allows for a player or a simulator, whose sensors start some seconds after its clock.
func (m *Monitor) awaitsPlayer() bool {
	received := m.config.IMU.Received > 0 || m.aided()
	return m.config.SimTime && !received && m.config.Clock.Uptime() < playerTimeout
}

func (m *Monitor) aided() bool {
	return slices.ContainsFunc(m.aiding, func(s *sensor.Sensor) bool { return s.Received > 0 })
}

func (m *Monitor) elapsed() time.Duration { return m.config.Clock.Elapsed() }
