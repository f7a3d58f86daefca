package navigation

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// unplacedSigma is in metres, and so large that no user takes the position for known.
const unplacedSigma = 1000

// start is what is known when navigation begins. Its position stands in until there is a fix.
type start struct {
	attitude    *nav.Attitude
	parking     *nav.Parking
	poseFrame   *nav.Placement
	calibration nav.Calibration
	position    lie.Vec3 // in the map
	covariance  lie.Mat3
	given       bool // the position is, and is not just assumed

	shift   lie.Vec3 // from the navigator's own origin; set at the first estimate
	shifted bool
	resets  int  // of the navigator, so far told
	posed   bool // a pose has been fused
}

func (f *Filter) configuredStart() start {
	p := f.config.Params
	s := start{calibration: f.recalledCalibration(), parking: f.recalled.Parking}
	if known := f.poseFrame.latest; known != nil {
		s.poseFrame = &known.Placement
	}
	if len(p.initialRPY) > 0 {
		s.attitude = &nav.Attitude{RPY: vec(p.initialRPY), Sigma: vec(p.initialSigma)}
	}
	return s
}

// StartOver begins again as the parameters and the memory have it. The datum, the transforms and the pose in odom stay.
func (f *Filter) StartOver() {
	f.rememberPoseFrame()
	f.restart(f.configuredStart())
}

// Restart begins again where the last estimate was, with no idea of the attitude, and no memory.
func (f *Filter) Restart() {
	f.recalled = Memory{}
	f.learned = nil
	f.restart(start{calibration: f.config.Calibration, position: f.latest.Position})
}

// FollowClock begins again with the last attitude. If the vehicle was parked, the fixes and the tilt must
// bear its heading out, as at any restart.
func (f *Filter) FollowClock() {
	const unseenTurn = 0.05 // rad, while the stamps were in doubt
	parking, tracking := f.Remember().Parking, f.Phase() == nav.Tracking
	f.endRun() // which gives a smoothed run its latest estimate
	s := f.configuredStart()
	s.position, s.parking, s.attitude = f.latest.Position, parking, nil
	if parking == nil && tracking && !f.distrust.heading {
		sigma := f.latest.Pose.Angular.Diagonal().Sqrt().Add(lie.Splat(unseenTurn))
		s.attitude = &nav.Attitude{RPY: f.latest.Body.RPY(), Sigma: sigma}
	}
	f.begin(s)
}

// MountIMU takes the IMU's pose in the base frame. A transform that comes late gives the samples
// so far another meaning, so a change repeats the last start, and is reported as true.
func (f *Filter) MountIMU(pose frames.Transform) bool {
	if pose.Near(f.imuPose) {
		return false
	}
	f.endRun()
	f.imuPose = pose
	f.config.OnRemount()
	f.begin(f.start)
	return true
}

// FollowDatum keeps the start at its place on the Earth, after the datum has moved from old.
func (f *Filter) FollowDatum(old earth.Frame) {
	datum := f.config.Datum.Frame()
	f.start.position = datum.FromECEF(old.ToECEF(f.start.position))
	f.start.shift = datum.FromECEF(old.ToECEF(f.start.shift))
	f.latest.Position = datum.FromECEF(old.ToECEF(f.latest.Position))
}

func (f *Filter) restart(s start) {
	f.endRun()
	f.begin(s)
}

func (f *Filter) begin(s start) {
	p := f.config.Params
	s.shifted = false
	s.resets = 0
	s.posed = false
	f.poseFrame.announced = false
	f.start = s
	f.navigator = nav.New(nav.Config{
		Sources:     f.config.Sources,
		IMU:         f.config.IMU,
		Motion:      motionModels[p.motionModel],
		Origin:      f.baseLeverArm(),
		Calibration: s.calibration,
		Initial:     s.attitude,
		Parking:     s.parking,
		PoseFrame:   s.poseFrame,
		PoseDrift:   f.config.PoseDrift,
		Iterations:  p.Iterations,
		Plain:       p.Plain,
		Disabled:    p.disabled(),
		Journal:     f.config.Journal,
		OnOutcome:   f.noteOutcome,
	})
	f.prior = f.Learned().Calibration
}

// placeInMap moves an estimate that no fix has anchored to where the start is.
func (s *start) placeInMap(e *nav.Estimate, hasDatum bool) {
	if !s.shifted {
		s.shift = s.position.Sub(e.Position)
		s.shifted = true
	}
	e.Position = e.Position.Add(s.shift)
	e.Pose.Linear = e.Pose.Linear.Add(s.covariance)
	if hasDatum && !s.given {
		e.Pose.Linear = e.Pose.Linear.Add(lie.Diag(lie.Splat(unplacedSigma * unplacedSigma)))
	}
}

func vec(v []float64) lie.Vec3 { return lie.Vec3{X: v[0], Y: v[1], Z: v[2]} }
