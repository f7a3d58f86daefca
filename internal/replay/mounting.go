package replay

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// Mounting is where a static frame sits in the base frame.
type Mounting struct {
	frame string
	pose
	changed bool // the recording gives it more than one pose, of which this is the last
}

// FindMounting reads the recording's static transforms.
func (j Job) FindMounting(ctx context.Context, frame string) (*Mounting, error) {
	const roundOff = 1e-6 // m or rad
	m, tf, found := &Mounting{frame: frameID(frame), pose: identity()}, j.newRecordedTF(), false
	if m.frame == tf.base {
		return m, nil
	}
	// The sensors' messages are read too, since only a visit can notice an interrupt.
	topics := j.Subscribed()
	err := j.Source.Read(topics, func(message bag.Message) error {
		if topic := topics[message.Topic]; topic.IsStaticTF() {
			tf.withoutRivals(topic, message.Data)
			if p, connected := tf.static.lookup(tf.base, m.frame); connected {
				step := m.inverse().then(p)
				m.changed = m.changed || found && step.translation.Norm()+lie.Log(step.rotation).Norm() > roundOff
				m.pose, found = p, true
			}
		}
		return ctx.Err()
	})
	if err != nil || found {
		return m, err
	}
	return nil, fmt.Errorf("no static transform leads from %s to %q; %s", tf.base, frame, tf.offerFrames())
}

func (r *recordedTF) offerFrames() string {
	const shown = 24
	root, _ := r.static.root(r.base)
	frames := slices.DeleteFunc(append(slices.Collect(maps.Keys(r.static)), root), func(frame string) bool {
		_, connected := r.static.lookup(r.base, frame)
		return !connected || frame == r.base
	})
	cure := "give a further bag whose /tf_static has it"
	if len(frames) == 0 {
		return cure
	}
	if slices.Sort(frames); len(frames) > shown {
		frames = append(frames[:shown], fmt.Sprintf("and %d more", len(frames)-shown))
	}
	return cure + ", or choose among " + strings.Join(frames, ", ")
}

// move turns an estimate of the base frame into one of the mounted frame. mapAxes leads from the map to ECEF.
func (m *Mounting) move(e *node.Estimate, mapAxes lie.Mat3) {
	o := &e.Odometry
	base := poseOf(o)
	arm, moved := base.rotation.Apply(m.translation), base.then(m.pose)
	o.ChildFrameID = m.frame
	o.Pose.Position, o.Pose.Orientation = msgs.Vector3(moved.translation), msgs.Quaternion(moved.rotation.Quat())
	carry(&o.Pose.Covariance, arm, lie.Identity())

	toFrame, rate := m.rotation.T(), lie.Vec3(o.Twist.Angular)
	o.Twist.Linear = msgs.Vector3(toFrame.Apply(lie.Vec3(o.Twist.Linear).Add(rate.Cross(m.translation))))
	o.Twist.Angular = msgs.Vector3(toFrame.Apply(rate))
	carry(&o.Twist.Covariance, m.translation, toFrame)

	if !math.IsNaN(e.Latitude) {
		setPlace(e, placeOf(e).Add(mapAxes.Apply(arm)))
	}
}

func placeOf(e *node.Estimate) lie.Vec3 {
	return earth.Degrees(e.Latitude, e.Longitude, e.Altitude).ECEF()
}

func setPlace(e *node.Estimate, ecef lie.Vec3) {
	place := earth.FromECEF(ecef)
	e.Latitude, e.Longitude = place.Degrees()
	e.Altitude = place.Altitude
}

// carry takes the covariance of a linear and an angular quantity to the end of an arm, where the linear one
// gains angular × arm, and then turns both into other axes.
func carry(c *[36]float64, arm lie.Vec3, turn lie.Mat3) {
	var jacobian [6][6]float64
	rotation, swing := turn.Array(), turn.Mul(lie.Skew(arm.Scale(-1))).Array()
	for i := range 3 {
		copy(jacobian[i][:], rotation[i][:])
		copy(jacobian[i][3:], swing[i][:])
		copy(jacobian[i+3][3:], rotation[i][:])
	}
	var half [6][6]float64
	for i := range 6 {
		for j := range 6 {
			for k := range 6 {
				half[i][j] += jacobian[i][k] * c[6*k+j]
			}
		}
	}
	for i := range 6 {
		for j := range i + 1 {
			var sum float64
			for k := range 6 {
				sum += half[i][k] * jacobian[j][k]
			}
			c[6*i+j], c[6*j+i] = sum, sum
		}
	}
}
