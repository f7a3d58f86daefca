// Package ready says whether a controller may drive on the estimate, and if not, why.
//
// It is handed each estimate, and asks after the IMU. Its only effect is to call the functions that it is given.
package ready

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Params holds the limits.
type Params struct{ PositionSigma, YawSigma float64 }

// Rows returns the parameters.
func (p *Params) Rows() []param.Row {
	return []param.Row{
		param.Live("ready.position_sigma", param.Number(&p.PositionSigma, 0.001, 500), "10",
			"Largest horizontal standard deviation, √(σx² + σy²), at which the node is ready, m. Use 0.1 to ask for RTK."),
		param.Live("ready.yaw_sigma", param.Number(&p.YawSigma, 0.001, 1), "0.3", "Largest standard deviation of the heading at which the node is ready, rad."),
	}
}

// cause is why the node is not ready. The gravest comes first.
type cause int

const (
	deadIMU cause = iota
	noEstimate
	noPlace
	noHeading
	loosePosition
	looseHeading
	settling
	none
)

// unknownYaw is a sigma in rad, from which a heading says nothing.
const unknownYaw = 1

// Config is what a Monitor is handed.
type Config struct {
	Params *Params
	Clock  *clock.Clock
	// IMUFault says what is wrong with the IMU, or is empty.
	IMUFault func() string
	// Offline says that the estimates come after their time, as when smoothing, so that only their sigmas count.
	Offline  bool
	OnChange func()
	// OnMessage is called for each new verdict or reason. The reason is empty for a yes.
	OnMessage func(reason string)
}

// Monitor keeps the verdict.
type Monitor struct {
	config                  Config
	cause, reported         cause
	reportedAt, estimatedAt time.Duration // as elapsed time
	estimated               bool
	positionSigma, yawSigma float64
	debounce                debounce
}

// New returns a monitor that is not ready.
func New(config Config) *Monitor {
	return &Monitor{config: config, cause: noEstimate, reported: settling}
}

// Ready returns the verdict.
func (m *Monitor) Ready() bool { return m.cause == none }

// Stalled reports whether the estimates have stopped, or not begun.
func (m *Monitor) Stalled() bool {
	const longestPause = 2 * time.Second // while the IMU is silent, fixes at 1 Hz still give estimates
	return !m.config.Offline && (!m.estimated || m.config.Clock.Elapsed()-m.estimatedAt > longestPause)
}

// IMUIsDead reports whether that is the reason for a no.
func (m *Monitor) IMUIsDead() bool { return m.cause == deadIMU }

// Judge takes an estimate, and returns the verdict. Located says that something has given it a place in the map.
func (m *Monitor) Judge(e *nav.Estimate, located bool) bool {
	limits := m.config.Params
	m.estimated, m.estimatedAt = true, m.config.Clock.Elapsed()
	m.positionSigma = math.Sqrt(e.Pose.Linear.X.X + e.Pose.Linear.Y.Y)
	m.yawSigma = math.Sqrt(e.Pose.Angular.Z.Z)
	switch {
	case !m.config.Offline && m.config.IMUFault() != "":
		m.refuse(deadIMU)
	case !located:
		m.refuse(noPlace)
	case m.yawSigma > unknownYaw:
		m.refuse(noHeading)
	case m.positionSigma > limits.PositionSigma:
		m.refuse(loosePosition)
	case m.yawSigma > limits.YawSigma:
		m.refuse(looseHeading)
	case m.Ready() || m.debounce.passes(e.Time, max(m.positionSigma/limits.PositionSigma, m.yawSigma/limits.YawSigma)):
		m.set(none)
	default:
		m.set(settling)
	}
	return m.Ready()
}

// Check notices what no estimate shows. Call it often. Idle says that the filter waits for its first measurement.
func (m *Monitor) Check(idle bool) {
	const pause = 2 * time.Second // between reasons in the log
	switch {
	case m.config.Offline:
		return
	case m.config.IMUFault() != "":
		m.refuse(deadIMU)
	case idle || m.Stalled():
		m.refuse(noEstimate)
	}
	if m.cause != m.reported && m.cause != settling && m.config.Clock.Elapsed()-m.reportedAt > pause {
		m.report()
	}
}

func (m *Monitor) refuse(why cause) {
	m.debounce.interrupt(m.Ready())
	m.set(why)
}

func (m *Monitor) set(why cause) {
	before := m.Ready()
	m.cause = why
	if m.Ready() != before {
		m.config.OnChange()
		m.report()
	}
}

func (m *Monitor) report() {
	m.reported, m.reportedAt = m.cause, m.config.Clock.Elapsed()
	m.config.OnMessage(m.Reason())
}

// Reason says why the node is not ready, or is empty.
func (m *Monitor) Reason() string {
	const degrees = 180 / math.Pi
	limits := m.config.Params
	switch m.cause {
	case deadIMU:
		return cmp.Or(m.config.IMUFault(), "the IMU has just resumed after a gap")
	case noEstimate:
		return "there is no estimate yet; it needs GNSS, odometry or poses as well as the IMU"
	case noPlace:
		return "the position in the map is not known; it needs a fix, a pose or set_pose"
	case noHeading:
		return "the heading is not known; drive a few metres by hand"
	case loosePosition:
		return fmt.Sprintf("the position's sigma is %.3g m, above ready.position_sigma (%g m)", m.positionSigma, limits.PositionSigma)
	case looseHeading:
		return fmt.Sprintf("the heading's sigma is %.1f°, above ready.yaw_sigma (%.1f°); keep driving manually", m.yawSigma*degrees, limits.YawSigma*degrees)
	case settling:
		return "the estimate is within its limits, and must stay so for some seconds"
	}
	return ""
}
