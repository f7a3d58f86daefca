package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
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
			sigma: "0.05", sigmaText: "Sigma of a heading that states none, rad.",
		}),
		param.Fixed("heading.convention", param.Choice(&p.convention, "enu", "bearing"), "enu",
			"`bearing` is for a yaw that runs clockwise from north."),
		param.Live("heading.offset", param.Number(&p.offset, -2*math.Pi, 2*math.Pi), "0",
			"Added to the yaw in ENU, rad. Subtract an easterly declination here."),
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
		measures: nav.Heading,
	}, h.handle, new(msgs.Imu), new(msgs.QuaternionStamped))
}

type heading struct {
	*Sensor
	params *headingParams
	last   time.Duration // of the last that was passed on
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
	case (h.time - h.last).Abs() < headingSpacing:
		return input.Thinned
	}
	h.last = h.time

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
	return h.measure(&m)
}
