package navigation

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

// unplacedSigma is in metres, and so large that no user takes the position for known.
const unplacedSigma = 1000

// mostCarriedYawSigma is in rad. With a heading that is less sure, a new run does better to search.
const mostCarriedYawSigma = 0.4

// start is what is known when navigation begins. Its position is used until there is a fix.
type start struct {
	attitude     *nav.Attitude
	parking      *nav.Parking
	poseFrame    *nav.Placement
	calibration  nav.Calibration
	position     lie.Vec3 // in the map
	covariance   lie.Mat3
	given        bool // the position is, and is not just assumed
	fromEstimate bool // it is the last estimate's

	shift   lie.Vec3 // from the navigator's own origin; set at the first estimate
	shifted bool
	resets  int  // of the navigator, reported so far
	posed   bool // a pose has been fused

	first, last time.Duration // of the IMU's samples
}

func (s *start) noteTime(t time.Duration) {
	s.first = cmp.Or(s.first, t)
	s.last = t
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

// startFromEstimate goes on from the last estimate's position, with no idea of the attitude. Call endRun first.
func (f *Filter) startFromEstimate() start {
	s := f.configuredStart()
	s.attitude, s.parking = nil, nil
	s.position, s.covariance = f.latest.Position, f.latest.Pose.Linear
	s.given, s.fromEstimate = f.standing.Located, true
	return s
}

// carriedAttitude returns the last estimate's, after the body's axes have turned, or nil unless the heading is known.
func (f *Filter) carriedAttitude(turn lie.Mat3, addedSigma float64) *nav.Attitude {
	sigma := f.latest.Pose.Angular.Diagonal().Sqrt().Add(lie.Splat(addedSigma))
	if !f.estimated || sigma.Z > mostCarriedYawSigma {
		return nil
	}
	return &nav.Attitude{RPY: f.latest.Body.Mul(turn).RPY(), Sigma: sigma}
}

// justBegun reports whether the vehicle is still as the last start has it.
func (f *Filter) justBegun() bool {
	const discovery = 3 * time.Second // within which /tf_static has usually come
	return f.start.last-f.start.first < discovery || f.recalled.Parking != nil || f.Phase() == nav.Idle
}

// StartOver begins again as the parameters and the memory have it. The datum, the transforms and the pose in odom stay.
func (f *Filter) StartOver(cause string) {
	f.rememberPoseFrame()
	f.restart(f.configuredStart(), cause)
}

// Restart begins again where the last estimate was, with no idea of the attitude, and no memory.
func (f *Filter) Restart(cause string) {
	f.recalled = Memory{}
	f.learned = nil
	f.restart(start{calibration: f.config.Calibration, position: f.latest.Position}, cause)
}

// FollowClock begins again with the last attitude. If the vehicle was parked, the fixes and the tilt must
// bear its heading out, as at any restart.
func (f *Filter) FollowClock() {
	const unseenTurn = 0.05 // rad, while the stamps were in doubt
	parking := f.Remember().Parking
	f.endRun() // which gives a smoothed run its latest estimate
	s := f.configuredStart()
	s.position, s.parking, s.attitude = f.latest.Position, parking, nil
	if parking == nil {
		s.attitude = f.carriedAttitude(lie.Identity(), unseenTurn)
	}
	f.begin(s)
	f.countReset("the clock was set")
}

// MountIMU takes the IMU's pose in the base frame. A transform that comes late gives the samples so far
// another meaning, so a change begins the run again, and is reported as true.
func (f *Filter) MountIMU(pose frames.Transform) bool {
	if pose.Near(f.imuPose) {
		return false
	}
	f.endRun()
	s := f.start
	if !f.justBegun() {
		turn := f.imuPose.Rotation.Mul(pose.Rotation.T())
		s = f.startFromEstimate()
		s.attitude = f.carriedAttitude(turn, lie.Log(turn).Norm())
	}
	f.imuPose = pose
	f.config.OnRemount()
	f.begin(s)
	f.countReset("the IMU's mounting has changed")
	return true
}

// FollowDatum keeps the start at its place on the Earth, after the datum has moved from old.
func (f *Filter) FollowDatum(old earth.Frame) {
	datum := f.config.Datum.Frame()
	f.start.position = datum.FromECEF(old.ToECEF(f.start.position))
	f.start.shift = datum.FromECEF(old.ToECEF(f.start.shift))
	f.recalled.Underway, f.held = nil, nil
	f.countReset("the datum has moved")
	if f.config.Journal == nil && f.estimated {
		moved := f.latest
		moved.Position = datum.FromECEF(old.ToECEF(f.latest.Position))
		f.measureReset(&moved)
		f.latest = moved
	}
}

func (f *Filter) restart(s start, cause string) {
	f.endRun()
	f.begin(s)
	f.countReset(cause)
}

func (f *Filter) begin(s start) {
	p := f.config.Params
	s.shifted = false
	s.resets = 0
	s.posed = false
	s.first, s.last = 0, 0
	f.outage, f.held = outage{}, nil
	f.poseFrame.announced = false
	f.start = s
	imu := f.config.IMU
	if imu == (nav.IMUModel{}) {
		imu.AccelBiasSigma = math.SmallestNonzeroFloat64 // the user has asked for no biases, and nav takes the zero model for its default
	}
	f.navigator = nav.New(nav.Config{
		Sources:     f.config.Sources,
		IMU:         imu,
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
