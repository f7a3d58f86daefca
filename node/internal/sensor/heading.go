package sensor

import (
	"fmt"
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

const (
	headingGroup = "heading"
	// headingSpacing thins out a compass at the IMU's rate, whose errors are not independent. 5 Hz passes.
	headingSpacing         = 180 * time.Millisecond
	uselessHeadingVariance = 10 // rad²; a sigma of half a turn
)

// headingParams is a yaw from two antennas or a compass.
type headingParams struct {
	commonParams
	convention string
	offset     float64
}

func (p *headingParams) rows() []param.Row {
	return append(
		p.aidingRows(headingGroup, aidingDefaults{
			topic: "", topicText: "Topic of a dual-antenna or compass heading.",
			sigma: "0.05", sigmaText: "Standard deviation of a heading whose message has no covariance, rad.",
		}),
		param.Fixed("heading.convention", param.Choice(&p.convention, "enu", "bearing"), "enu",
			"`bearing` is for a yaw that runs clockwise from north."),
		param.Live("heading.offset", param.Number(&p.offset, -2*math.Pi, 2*math.Pi), "0",
			"Added to the yaw in ENU, rad. Subtract an easterly declination here."),
		p.rpyRow(headingGroup),
	)
}

// exclusiveTopics has none, since no other sensor fuses a message's orientation.
func (*headingParams) exclusiveTopics() []string { return nil }

func (p *headingParams) open(set *Set) {
	h := &heading{params: p}
	h.Sensor = set.add(&p.commonParams, Traits{
		Group:    headingGroup,
		Timeout:  usualTimeout,
		need:     input.OptIn,
		onReset:  h.reportReset,
		measures: nav.Heading,
		Advice:   Advice{Rejected: "look for iron and motors near a compass, and for a blocked sky above two antennas"},
		diagnose: h.diagnose,
	}, h.handle, new(msgs.Imu), new(msgs.QuaternionStamped))
	set.wiring.sensors[crosscheck.Heading] = h.Sensor
}

type heading struct {
	*Sensor
	params *headingParams
}

func (h *heading) handle(message msgs.Message) input.Reason {
	var q lie.Quat
	var variance float64
	switch m := message.(type) {
	case *msgs.Imu:
		if m.OrientationCovariance[0] < 0 {
			return input.NoInformation
		}
		q = lie.Quat(m.Orientation)
		variance = m.OrientationCovariance[8]
	case *msgs.QuaternionStamped:
		q = lie.Quat(m.Quaternion)
	}
	bareIdentity := q == lie.Quat{W: 1} && !(variance > 0)
	unfilled := q == lie.Quat{} || bareIdentity
	switch {
	case unfilled || variance >= uselessHeadingVariance:
		return input.NoInformation
	case !frames.IsRotation(q):
		return input.NotFinite
	case h.thins(headingSpacing):
		return input.Thinned
	}

	yaw := q.Mat().RPY().Z
	if h.params.convention == "bearing" {
		yaw = math.Pi/2 - yaw
	}
	m := nav.Measurement{
		Value:    lie.Vec3{X: yaw + h.params.offset},
		Measured: [3]bool{true},
		Axes:     h.mount(message.(msgs.Stamped).Head().FrameID).Rotation,
	}
	m.Covariance, _ = h.covariance(lie.Diag(lie.Splat(variance)), lie.Splat(1), uselessHeadingVariance)
	checker := h.set.wiring.checker
	checker.Layout.HeadingYaw = m.Axes.RPY().Z
	checker.AddHeading(h.time, m.Value.X)
	return h.measure(&m)
}

var wrongHeading = &finding.Problem{
	Code:  "wrong-heading",
	Level: finding.Warning,
	Cause: "%s",
	Cure:  "set SETTING",
	Holds: finding.WhileRenewed,
}

func (h *heading) diagnose(m crosscheck.Mistake) diagnosis {
	offset := func(angle float64) string { return "heading.offset:=" + radians(angle) }
	d := diagnosis{problem: wrongHeading, harm: misleads}
	switch m.Kind {
	case crosscheck.Frozen:
		return frozenDiagnosis("heading", "turns")
	case crosscheck.WrongZero:
		d.cause = fmt.Sprintf("it is %.0f° off the vehicle's heading", math.Abs(degrees(m.Value)))
		if math.Abs(m.Value) == math.Pi {
			d.cause += ", as when two antennas are swapped"
		}
		d.settings = []string{offset(h.params.offset + m.Value)}
	default:
		other := "bearing"
		if h.params.convention == other {
			other = "enu"
		}
		d.cause = "it turns the opposite way from the vehicle"
		d.settings = []string{"heading.convention:=" + other}
		if rest := offset(m.Value - math.Pi/2 - h.params.offset); rest != offset(h.params.offset) {
			d.settings = append(d.settings, rest)
		}
	}
	return d
}

var headingReset = &finding.Problem{
	Code:  "heading-reset",
	Level: finding.Warning,
	Cause: "jumped by %.0f° and stayed there, though the gyro showed no turn, so the heading was reset to it",
	Cure:  "have its driver publish only once both antennas have a fixed solution, or keep a compass away from iron",
	Holds: finding.ForAMinute,
}

func (h *heading) reportReset(reset nav.Reset) {
	if reset.Cause == nav.HeadingStepped {
		h.Report(headingReset, degrees(reset.Size))
	}
}
