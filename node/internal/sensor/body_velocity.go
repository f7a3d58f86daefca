package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
)

// longestPoseStep bounds the time between two poses whose difference still passes for a velocity.
const longestPoseStep = time.Second

// bodyVelocity handles any odometry: a velocity in the sensor's own axes.
type bodyVelocity struct {
	*Sensor
	// exactZeros says that a twist of zero is a measurement, even if no other has been seen.
	exactZeros bool
	meaning    twistMeaning
	// assign returns the assignment that gives this sensor's parameter a value, by the name that it has for the wheels.
	assign  func(name, value string) string
	checked int // its number among the odometries that are cross-checked

	twistFilled bool // an Odometry has had a twist
	hasPose     bool
	pose        frames.Transform // the last, until then
	poseTime    time.Duration
}

func bodyVelocityMessages() []msgs.Message {
	return []msgs.Message{new(msgs.Odometry), new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped)}
}

func (b *bodyVelocity) handle(message msgs.Message) input.Reason {
	t := twistOf(message)
	at := b.time
	var pose *msgs.Odometry
	if odometry, ok := message.(*msgs.Odometry); ok {
		at = b.differentiate(odometry, &t)
		pose = odometry
	}
	b.meaning.apply(&t, pose, b.twistFilled)
	m, why := b.velocity(&t)
	if why != input.Accepted {
		return why
	}
	mounting := b.mount(t.frame)
	m.Time = at
	m.Lever = b.filter.LeverArm(mounting.Translation)
	m.Axes = mounting.Rotation
	if math.Abs(t.yawRate) < highestRate {
		m.YawRate = t.yawRate
	}
	unfilled := !b.twistFilled && t.linear == lie.Vec3{}
	if unfilled && !b.exactZeros {
		return input.NoInformation
	}
	b.crossCheck(&m, pose)
	if b.falseYawRate {
		m.YawRate = 0
	}
	return b.measure(&m)
}

func (b *bodyVelocity) crossCheck(m *nav.Measurement, odometry *msgs.Odometry) {
	if b.checked >= crosscheck.MostOdometry {
		return
	}
	t := crosscheck.Twist{Linear: m.Value, YawRate: m.YawRate}
	if pose, posed := poseOf(odometry); posed {
		t.Attitude = pose.Rotation
		t.HasPose = true
		t.Turned = pose.Rotation.ApplyT(m.Value)
		if b.meaning.frame == parentFrame {
			t.Turned = pose.Rotation.Apply(m.Value)
		}
	}
	checker := b.set.wiring.checker
	checker.Layout.Odometry[b.checked] = mountingOf(b.Mounting.Pose)
	checker.AddOdometry(b.checked, m.Time, &t)
}

// poseOf returns the pose of a message that may be nil, if that is filled in.
func poseOf(m *msgs.Odometry) (_ frames.Transform, posed bool) {
	if m == nil {
		return frames.Transform{}, false
	}
	q, position := lie.Quat(m.Pose.Orientation), lie.Vec3(m.Pose.Position)
	return frames.Transform{Rotation: q.Mat(), Translation: position}, frames.IsRotation(q) && position.Finite()
}

// differentiate fills in the twist from successive poses, for the lidar and visual odometry that
// never fills it in. It returns the time for which the twist holds.
func (b *bodyVelocity) differentiate(m *msgs.Odometry, t *twist) time.Duration {
	if t.linear != (lie.Vec3{}) {
		b.twistFilled = true
	}
	q := lie.Quat(m.Pose.Orientation)
	if b.twistFilled || !frames.IsRotation(q) {
		return b.time
	}
	before := b.pose
	dt := b.time - b.poseTime
	successive := b.hasPose && dt > 0 && dt <= longestPoseStep
	b.pose = frames.Transform{Rotation: q.Mat(), Translation: lie.Vec3(m.Pose.Position)}
	b.poseTime = b.time
	b.hasPose = true
	if !successive || before == b.pose {
		return b.time
	}
	t.linear = velocityBetween(before, b.pose, dt)
	t.covariance = lie.Mat3{}
	return b.time - dt/2
}

// velocityBetween returns the velocity, in its own axes, of a frame midway between two poses.
func velocityBetween(from, to frames.Transform, dt time.Duration) lie.Vec3 {
	midway := from.Toward(to, 0.5).Rotation
	return midway.ApplyT(to.Translation.Sub(from.Translation)).Scale(1 / dt.Seconds())
}
