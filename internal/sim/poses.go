package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Poses is SLAM or a localiser. Its frame is ENU at the drive's origin, unless Origin and RPY move it.
type Poses struct {
	Timing
	Frame             string
	Origin, RPY       lie.Vec3 // of its frame, in that ENU
	Sigma, AngleSigma float64
	Stated            bool // it gives those as its covariance
	Planar            bool
	// Drift and YawDrift are random walks of its error, per √m. A loop closure, at some seconds, undoes them.
	Drift, YawDrift float64
	Closures        []float64
}

func (d *Drive) poses() sensor {
	p, random := &d.Poses, d.noise(13)
	toFrame := lie.FromRPY(p.RPY).T()
	var last, strayed lie.Vec3
	var turned float64
	closures := p.Closures
	return func(t float64) msgs.Stamped {
		position := d.course.position(t)
		step := position.Sub(last)
		last = position
		root := math.Sqrt(step.Norm())
		turned += p.YawDrift * root * random.NormFloat64()
		turn := lie.FromRPY(lie.Vec3{Z: turned})
		strayed = strayed.Add(turn.Apply(step)).Sub(step).Add(random.vec(p.Drift * root))
		if len(closures) > 0 && t >= closures[0] {
			closures, strayed, turned, turn = closures[1:], lie.Vec3{}, 0, lie.Identity()
		}
		position = toFrame.Apply(position.Add(strayed).Sub(p.Origin)).Add(random.vec(p.Sigma))
		attitude := lie.Exp(random.vec(p.AngleSigma)).Mul(toFrame).Mul(turn).Mul(d.course.motion(t).attitude)
		if p.Planar {
			position.Z, attitude = 0, lie.FromRPY(lie.Vec3{Z: attitude.RPY().Z})
		}
		m := &msgs.PoseWithCovarianceStamped{Header: msgs.Header{FrameID: p.Frame}}
		m.Pose.Position, m.Pose.Orientation = msgs.Vector3(position), msgs.Quaternion(attitude.Quat())
		if place, angle := p.Sigma*p.Sigma, p.AngleSigma*p.AngleSigma; p.Stated {
			m.Pose.Covariance = [36]float64{0: place, 7: place, 14: place, 21: angle, 28: angle, 35: angle}
		}
		return m
	}
}

// MoveFrame turns and then shifts the poses, as a relocalisation does.
func MoveFrame(rpy, shift lie.Vec3) Fault {
	return Edit(func(m *msgs.PoseWithCovarianceStamped) {
		turn := lie.FromRPY(rpy)
		m.Pose.Position = msgs.Vector3(turn.Apply(lie.Vec3(m.Pose.Position)).Add(shift))
		m.Pose.Orientation = msgs.Quaternion(turn.Mul(lie.Quat(m.Pose.Orientation).Mat()).Quat())
	})
}
