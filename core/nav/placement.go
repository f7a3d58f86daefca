package nav

import (
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Placement is where the poses' own frame lies on the Earth, for [Config.PoseFrame] at a later start.
type Placement struct {
	// Point is the point of the frame at which it is best known, and Position is that point in ECEF.
	Point, Position lie.Vec3
	Rotation        lie.Mat3 // from the frame to ECEF
	// The sigmas are along and about east, north and up, in m and rad.
	PositionSigma, AngleSigma lie.Vec3
}

// PoseFrame returns where the poses' own frame lies, if that is known.
func (n *Navigator) PoseFrame() (Placement, bool) {
	p, known := n.filter.placement()
	return Placement(p), known
}
