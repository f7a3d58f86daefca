package navigation

import (
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
)

// PoseFrame is where the poses' own frame lies, by its name.
type PoseFrame struct {
	Name string
	nav.Placement
}

// poseFrame follows that frame through the navigator's restarts.
type poseFrame struct {
	name      string
	latest    *PoseFrame // nil unless its place is known
	posed     bool       // a pose has been fused since then
	announced bool
}

// NamePoseFrame takes the name of the poses' frame, and reports whether its place is known from before.
func (f *Filter) NamePoseFrame(name string) bool {
	f.poseFrame.name = name
	if known := f.poseFrame.latest; known != nil && known.Name != name && f.start.poseFrame != nil {
		f.poseFrame.latest = nil
		f.restart(f.configuredStart(), "the poses' frame name differs from the saved one")
	}
	return f.poseFrame.latest != nil
}

// rememberPoseFrame returns the frame's latest place. Poses that have been fused without it make an older one void.
func (f *Filter) rememberPoseFrame() *PoseFrame {
	p := &f.poseFrame
	if placement, known := f.navigator.PoseFrame(); known && !f.inflation.heading {
		p.latest = &PoseFrame{p.name, placement}
	} else if p.posed {
		p.latest = nil
	}
	p.posed = false
	return p.latest
}

// notePose follows each pose that is fused.
func (f *Filter) notePose() {
	p := &f.poseFrame
	first := !f.start.posed
	p.posed, f.start.posed = true, true
	if p.announced {
		return
	}
	origin, angles, known := f.poseFrameInMap()
	switch {
	case known:
		p.announced = true
		f.config.OnMessage(fmt.Sprintf("the poses' frame %q is at x %.1f m and y %.1f m in the map, with a yaw of %.0f°",
			excerpt.Of(p.name), origin.Value[0], origin.Value[1], angles.Value[2]*180/math.Pi))
	case first && f.start.poseFrame != nil:
		f.config.OnMessage("the poses begin at their frame's origin, or disagree with the fixes or the tilt, so that frame's saved transform is not used")
	}
}

// poseFrameInMap returns the place of the frame's origin, and its roll, pitch and yaw.
func (f *Filter) poseFrameInMap() (origin, angles Quantity, known bool) {
	p, known := f.navigator.PoseFrame()
	if !known {
		return origin, angles, false
	}
	datum := f.config.Datum.Frame()
	rotation := datum.Axes.T().Mul(p.Rotation)
	arm := rotation.Apply(p.Point)
	variance := lie.Skew(arm).Sandwich(lie.Diag(p.AngleSigma.Times(p.AngleSigma))).Diagonal().Add(p.PositionSigma.Times(p.PositionSigma))
	origin = Quantity{Name: "origin of the poses' frame", Unit: "m", Value: list(datum.FromECEF(p.Position).Sub(arm)), Sigma: list(variance.Sqrt())}
	angles = Quantity{Name: "attitude of the poses' frame", Unit: "rad", Value: list(rotation.RPY()), Sigma: list(p.AngleSigma)}
	return origin, angles, true
}
