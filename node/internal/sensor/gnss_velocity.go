package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const gnssVelocityGroup = "gnss_velocity"

var gnssVelocityDelay = delayConstant(gnssVelocityGroup,
	func(c *nav.Calibration) *nav.Constant { return &c.GroundVelocityDelay }, 1.2,
	"Time offset of the GNSS velocity against the IMU, s; positive if it is stamped late.")

// gnssVelocityParams is the velocity of a GNSS antenna over the ground.
type gnssVelocityParams struct {
	commonParams
	axes  string
	scale float64
	track string
}

func (p *gnssVelocityParams) rows() []param.Row {
	return append(
		p.aidingRows(gnssVelocityGroup, aidingDefaults{
			topic: "gnss/velocity", topicText: "Topic of the GNSS velocity. While that is silent, the velocity in a GPSFix is used.",
			sigma: "0.2", sigmaText: velocitySigmaText,
		}),
		param.Fixed("gnss_velocity.axes", param.Axes(&p.axes, param.EarthDirections), param.EarthDirections.Usual(),
			"Where its x, y and z point, whatever its frame is called."),
		param.Fixed("gnss_velocity.scale", param.Number(&p.scale, -mostScale, mostScale), "1", "Factor that converts the velocity to m/s."),
		param.Fixed("gnss_velocity.track", param.Choice(&p.track, trackBearing, trackYaw, trackUnused), trackBearing,
			"A GPSFix's track: `bearing` is degrees clockwise from north, and `yaw` radians anticlockwise from east. `unused` leaves its velocity out."),
		fieldsRow("gnss_velocity.fields", &p.Fields, "speed=sog in km/h, course=cog"),
	)
}

func (p *gnssVelocityParams) check() error { return notZero("gnss_velocity.scale", p.scale) }

func (*gnssVelocityParams) constants() []param.Constant { return []param.Constant{gnssVelocityDelay} }

func (p *gnssVelocityParams) open(set *Set) {
	g := &gnssVelocity{params: p, receiver: &set.receiver}
	g.toENU = axisParams{p.axes, lie.Splat(p.scale)}.matrix(param.EarthDirections)
	set.receiver.velocity = &gpsVelocity{gnssVelocity: g, track: newTrackReader(p.track)}
	g.Sensor = set.add(&p.commonParams, Traits{
		Group:           gnssVelocityGroup,
		Timeout:         gnssTimeout,
		SilenceExpected: set.posesReplaceGNSS,
		Delay:           gnssVelocityDelay.In,
		need:            input.Optional,
		measures:        nav.GroundVelocity,
		hasFields:       true,
		Advice:          receiverAdvice,
		diagnose:        g.diagnose,
	}, set.receiver.velocity.handleOwn, new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped), new(msgs.Vector3Stamped), new(msgs.Odometry))
	g.CheckLearned = g.checkLag
	set.wiring.sensors[crosscheck.GroundVelocity] = g.Sensor
}

var velocityLags = &finding.Problem{
	Code:    "velocity-lags",
	Level:   finding.Warning,
	Cause:   "lags the fixes by %.1f s, so it is given almost no weight",
	Cure:    "turn the receiver's smoothing down or, if only its stamps are late, set gnss_velocity.time_offset",
	Delay:   10 * time.Second,
	Holds:   finding.WhileRenewed,
	Symptom: true,
}

func (g *gnssVelocity) checkLag(l *nav.Learned) {
	if l.VelocityLag > 0 {
		g.Report(velocityLags, l.VelocityLag)
	}
}

type gnssVelocity struct {
	*Sensor
	params   *gnssVelocityParams
	receiver *receiver
	toENU    lie.Mat3
}

func (g *gnssVelocity) handle(message msgs.Message) input.Reason {
	if g.receiver.lost {
		return input.NoFix
	}
	t := g.inENU(message)
	return g.fuse(&t)
}

// fuse takes a velocity in ENU.
func (g *gnssVelocity) fuse(t *twist) input.Reason {
	m, why := g.velocity(t)
	if why != input.Accepted {
		return why
	}
	// Receivers that give only speed and course leave z at exactly zero.
	if t.linear.Z == 0 {
		m.Measured[2] = false
	}
	// The fixes name the antenna's frame more reliably.
	g.Mounting = g.receiver.antenna
	if !g.Mounting.LookedUp() {
		g.Mounting.Frame = t.frame
		g.Mounting.Pose, g.Mounting.Found = g.tree.Lookup(t.frame)
	}
	m.Lever = g.filter.LeverArm(g.Mounting.Pose.Translation)
	g.set.wiring.checker.AddGroundVelocity(g.time, m.Value, math.Sqrt(m.Covariance.X.X))
	return g.measure(&m)
}

// inENU ignores the frame's name: drivers put ENU under the antenna's, or under "map".
func (g *gnssVelocity) inENU(message msgs.Message) twist {
	t := twistOf(message)
	// An Odometry's twist is in its child frame, which an unfilled orientation leaves at the parent's axes.
	if m, ok := message.(*msgs.Odometry); ok {
		if q := lie.Quat(m.Pose.Orientation); frames.IsRotation(q) && q.W != 1 {
			rotation := q.Mat()
			t.linear = rotation.Apply(t.linear)
			t.covariance = rotation.Sandwich(t.covariance)
		}
	}
	t.convert(g.toENU)
	return t
}

func (g *gnssVelocity) diagnose(m crosscheck.Mistake) diagnosis {
	if m.Kind == crosscheck.WrongScale {
		return scaleDiagnosis("speed", m.Value, "gnss_velocity.scale:="+number(g.params.scale*m.Value))
	}
	if m.Kind == crosscheck.Frozen {
		return frozenDiagnosis("velocity", "moves")
	}
	axes := axisParams{axes: g.params.axes}.permuted(param.EarthDirections, m.Map)
	return diagnosis{
		problem:  wrongAxes,
		cause:    "its x, y and z point " + inWords(axes),
		settings: []string{"gnss_velocity.axes:=" + axes},
		harm:     misleads,
	}
}
