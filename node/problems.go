package node

// problem is a kind of finding. Its cause is a format. In its cure, GROUP stands for the input's
// parameter group, and SETTING for the parameter and value that mend it.
type problem struct {
	level             Level
	code, cause, cure string
}

// Plumbing.
var (
	wrongType  = &problem{Warning, "wrong-type", "has the type %q, not %s", "remap it, or set the input's topic parameter"}
	badBytes   = &problem{Warning, "malformed", "a message cannot be decoded (%s)", "such messages are dropped, so check the publisher and the recording"}
	notANumber = &problem{Warning, "not-finite", "a message holds NaN, infinity or an impossible value", "such messages are dropped, so check the driver if they are many"}
	noMessages = &problem{Warning, "no-messages", "no message yet, and the node is waiting for one", "start its publisher, or correct the topic's name"}
	notHeard   = &problem{Info, "not-heard", "no message yet, so the node runs without it", "if you have this sensor, set GROUP.topic to its topic"}
	silent     = &problem{Warning, "silent", "has sent nothing for %.0f s", "check its driver and its cable"}
	unusable   = &problem{Warning, "unusable", "none of its first %d messages has been of use (%s)", "check what the driver fills in, and for GNSS the antenna"}
	badPose    = &problem{Warning, "bad-pose", "the pose is ignored, as it is not finite, has no unit quaternion or is not in the frame %q", "give it in that frame"}
)

// Frames.
var (
	badTransform   = &problem{Warning, "bad-transform", "the transform from %q to %q is invalid and is ignored", "give it two frame names, finite numbers and a unit quaternion"}
	tooManyFrames  = &problem{Warning, "too-many-frames", "more than the limit of %d static frames, so new ones are ignored", "publish moving frames on /tf"}
	noTransform    = &problem{Warning, "no-transform", "no static transform from %q to %q, so the sensor is taken to sit at the former, with its axes", "publish the mounting on /tf_static, or set frames.base"}
	otherOdom      = &problem{Info, "external-odom", "another node publishes %q to %q, so this one works against that", "turn that off if you want this node's"}
	otherParent    = &problem{Warning, "other-parent", "the frame %q already gets the parent %q from elsewhere, so this node does not publish it", "stop that publisher, or set frames.odom and frames.map to fit"}
	noExternalOdom = &problem{Warning, "no-odom", "waiting for %q to %q from another node, without which there is no transform from the map", "start the base driver, or restart with tf.odom_to_base at auto"}
)

// Time.
var (
	stuckStamps  = &problem{Warning, "stuck-stamps", "its stamps are zero or do not advance, so its messages are dropped", "set SETTING"}
	clockOffset  = &problem{Warning, "clock-offset", "its stamps are %+.2f s off those of %s, so the two cannot be fused", "synchronise the clocks, set SETTING, or set GROUP.stamps to arrival"}
	timeWentBack = &problem{Warning, "time-went-back", "time went back by %.1f s, so the filter has restarted", "that is right if a bag looped or a simulator restarted; otherwise check the clock"}
	imuGap       = &problem{Warning, "imu-gap", "its samples have a gap of %.1f s, which leaves the estimate less certain and, past 1 s, makes it align again", "check the driver and the computer's load"}
	largeDelay   = &problem{Info, "delay", "stamps an instant %.2f s %s than the IMU does, which is being allowed for", "stamp both at the time of measurement"}
)

// The IMU.
var (
	incompleteIMU        = &problem{Warning, "incomplete-imu", "has no angular rate or no acceleration", "set imu.topic to a raw topic that has both, with gravity left in"}
	accelerationInG      = &problem{Warning, "acceleration-in-g", "gravity reads %.2f, so the unit is g and the samples are set aside", "set SETTING"}
	gravityMissing       = &problem{Warning, "no-gravity", "the acceleration averages %.2f m/s², so gravity has been removed and the samples are set aside", "set imu.topic to the driver's raw topic, or turn its gravity removal off"}
	accelerationTooLarge = &problem{Warning, "acceleration-too-large", "gravity reads %.0f, so the unit is not m/s² and the samples are set aside", "set imu.accel_scale to 9.81 over that"}
	accelerationNegated  = &problem{Warning, "acceleration-negated", "gravity points the wrong way: the acceleration is negated, or the IMU is upside down and its transform does not say so", "correct the transform, or set SETTING"}
	ratesInDegrees       = &problem{Warning, "rates-in-degrees", "the angular rate averages %.2f, which fits degrees per second and not radians", "set SETTING"}
	misaligned           = &problem{Info, "misaligned", "is turned %.1f° in pitch and %.1f° in yaw from what TF says, which is being allowed for", "correct its transform"}
	largeBias            = &problem{Info, "large-bias", "has a bias of %s, which is being allowed for", "calibrate it"}
)

// Aiding.
var (
	statusNeverSet = &problem{Warning, "status-unset", "its fixes have a place but status -2, so they are dropped", "have the driver set the status, or set SETTING"}
	noCovariance   = &problem{Info, "no-covariance", "states no usable covariance, so a sigma of %g is assumed", "set GROUP.sigma if that is far out"}
	manyOutliers   = &problem{Info, "outliers", "over %.0f %% of its messages lie far outside their stated error, and are rejected", "for GNSS, look for buildings and trees that reflect the signal"}
	keptRejecting  = &problem{Warning, "rejected", "has disagreed with the other sensors for %.0f s, and is set aside while it does", "check its transform, units and sign; for wheels, look for slip"}
	positionReset  = &problem{Warning, "position-reset", "fixes kept lying %.1f m from the estimate, so the position was reset to them", "if this repeats, check the antenna's view of the sky, and the wheels for slip"}
	realigned      = &problem{Warning, "realigned", "the estimate kept missing the measurements, so it was found afresh; its attitude was %.0f° off", "check the IMU's transform and units, and any heading or initial.rpy that is given"}
	brokeDown      = &problem{Warning, "broke-down", "the estimate left the range of sensible numbers, so the filter has restarted", "check the other findings, and the IMU's values"}
)
