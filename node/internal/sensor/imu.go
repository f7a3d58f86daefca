package sensor

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/crosscheck"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const (
	imuGroup   = "imu"
	imuTimeout = time.Second            // a hundred periods of a usual one
	notableGap = 400 * time.Millisecond // well over longestBurst, so samples are really missing

	// Beyond any IMU's range, in any of the units that drivers use.
	highestRate         = 5e3
	highestAcceleration = 5e4
)

var (
	incompleteIMU = &finding.Problem{
		Code:  "incomplete-imu",
		Level: finding.Warning,
		Cause: "has no angular rate or no acceleration",
		Cure:  "set imu.topic to a raw topic that has both, with gravity left in; or to the gyro's, and imu.accel_topic to the accelerometer's",
		Holds: finding.UntilUsed,
	}
	timeWentBack = &finding.Problem{
		Code:  "time-went-back",
		Level: finding.Warning,
		Cause: "time went back by %.1f s, so the filter has restarted",
		Cure:  "that is right if a bag looped or a simulator restarted; otherwise check the clock",
		Holds: finding.ForAMinute,
	}
	clockSet = &finding.Problem{
		Code:  "clock-set",
		Level: finding.Warning,
		Cause: "the clock has stepped %.0f days ahead, so the filter has restarted from its last attitude",
		Cure:  "start the node after the clock is synchronised",
		Holds: finding.ForAMinute,
	}
	erraticStamps = &finding.Problem{
		Code:  "erratic-stamps",
		Level: finding.Warning,
		Cause: "its stamps keep jumping, last by %.1f s, though its samples arrive on time",
		Cure:  "fix the driver's clock, or set SETTING",
		Holds: finding.ForAMinute,
	}
	imuGap = &finding.Problem{
		Code:  "imu-gap",
		Level: finding.Warning,
		Cause: "its samples have a gap of %.1f s, during which the estimate is less accurate",
		Cure:  "check the driver and the computer's load",
		Holds: finding.ForAMinute,
	}
)

// imuParams is the sensor that drives the filter. Its checks are in the other imu files.
type imuParams struct {
	commonParams
	Model                   nav.IMUModel
	gyro, accel             axisParams
	accelTopic, accelFields string
	fallbackTopic           string
}

func (p *imuParams) rows() []param.Row {
	m := &p.Model
	return []param.Row{
		param.Fixed("imu.topic", param.Topic(&p.Topic), "imu/data", "Topic of the IMU."),
		param.Fixed("imu.fallback_topic", param.OptionalTopic(&p.fallbackTopic), "", "Topic used until `imu.topic` has sent a message. It waits for a minute if the state file was saved with `imu.topic`."),
		p.stampsRow(imuGroup),
		p.timeOffsetRow(imuGroup),
		param.Fixed("imu.accel_topic", param.OptionalTopic(&p.accelTopic), "",
			"Topic of the accelerometer, if `imu.topic` has only the gyro."),
		fieldsRow("imu.fields", &p.Fields, "gyro=gx gy gz in deg/s, accel=ax ay az in g"),
		fieldsRow("imu.accel_fields", &p.accelFields, "accel=x y z in g"),
		p.positionRow(imuGroup, "the IMU"),
		p.rpyRow(imuGroup),
		param.Fixed("imu.gyro_scale", param.Scales(&p.gyro.scale, mostScale), "1",
			"Factor that converts the angular rates to rad/s, or one for each axis: `[1, 1, -1]` negates z."),
		param.Fixed("imu.accel_scale", param.Scales(&p.accel.scale, mostScale), "1",
			"Factor that converts the acceleration to m/s², or one for each axis. At rest the result must point up."),
		param.Fixed("imu.gyro_axes", param.Axes(&p.gyro.axes, param.BodyDirections), param.BodyDirections.Usual(),
			"Where the rates' x, y and z point in the IMU's frame."),
		param.Fixed("imu.accel_axes", param.Axes(&p.accel.axes, param.BodyDirections), param.BodyDirections.Usual(),
			"Where the acceleration's x, y and z point in the IMU's frame."),
		param.Fixed("imu.gyro_noise", param.Number(&m.GyroNoise, 0, 1), "0",
			"Gyro noise density, rad/s/√Hz; at 0 it is measured from the data."),
		param.Fixed("imu.accel_noise", param.Number(&m.AccelNoise, 0, 10), "0",
			"Accelerometer noise density, m/s²/√Hz; at 0 it is measured from the data."),
		param.Fixed("imu.gyro_bias_sigma", param.Number(&m.GyroBiasSigma, 0, 1), "0.01",
			"Standard deviation of the gyro bias at the start, rad/s."),
		param.Fixed("imu.accel_bias_sigma", param.Number(&m.AccelBiasSigma, 0, 10), "0.2",
			"Standard deviation of the accelerometer bias at the start, m/s²."),
		param.Fixed("imu.gyro_bias_walk", param.Number(&m.GyroBiasWalk, 0, 1), "0",
			"Random walk of the gyro bias, rad/s/√s; at 0 it is derived from the noise density."),
		param.Fixed("imu.accel_bias_walk", param.Number(&m.AccelBiasWalk, 0, 1), "0",
			"Random walk of the accelerometer bias, m/s²/√s; at 0 it is derived from the noise density."),
	}
}

func (*imuParams) constants() []param.Constant { return []param.Constant{gyroScaleError} }

// exclusiveTopics has none, since no other sensor fuses rates or accelerations.
func (*imuParams) exclusiveTopics() []string { return nil }

func (p *imuParams) open(set *Set) {
	i := &imu{params: p, fromGyro: p.gyro.matrix(param.BodyDirections), fromAccel: p.accel.matrix(param.BodyDirections)}
	i.Sensor = set.add(&p.commonParams, Traits{
		Group:         imuGroup,
		Timeout:       imuTimeout,
		Propagates:    true,
		hasFields:     true,
		CheckLearned:  i.checkLearned,
		Implausible:   func() bool { return i.window.noGravity },
		need:          input.Essential,
		bunchedStamps: true,
		onReset:       i.reportReset,
		diagnose:      i.diagnose,
	}, i.handle, new(msgs.Imu))
	set.IMU = i.Sensor
	set.imuClock = &i.stamps
	set.wiring.sensors[crosscheck.Gyro] = i.Sensor
	set.wiring.sensors[crosscheck.Accelerometer] = i.Sensor
	set.wiring.sensors[crosscheck.IMU] = i.Sensor
	i.openAccelerometer()
}

type imu struct {
	*Sensor
	params   *imuParams
	stamps   imuClock
	held     ins.Reading // of the sample whose stamp awaits confirmation
	window   imuWindow
	deadZone deadZoneFinder
	faults   nav.IMUFaults // as last seen
	spiked   time.Duration // when the first spike was seen, as elapsed time

	lastAge time.Duration    // of a stamp, when it arrived
	jumps   [4]time.Duration // the latest of the stamps, as elapsed time

	fromGyro, fromAccel lie.Mat3 // from the message to the IMU's frame
	apart               accelerometer
}

func (i *imu) handle(message msgs.Message) input.Reason {
	m := message.(*msgs.Imu)
	force, recent := i.apart.take(m, i.clock.Elapsed())
	if !recent {
		return input.NoInformation
	}
	i.set.imuArrival = i.clock.Elapsed()
	gyro := i.fromGyro.Apply(lie.Vec3(m.AngularVelocity))
	accel := i.fromAccel.Apply(force)
	inRange := gyro.Norm() < highestRate && accel.Norm() < highestAcceleration
	if !inRange {
		return input.NotFinite
	}
	// Some drivers write −1 for "unknown", so it means "absent" only beside values of zero.
	noGyro := m.AngularVelocityCovariance[0] < 0 && gyro == lie.Vec3{}
	noAccel := accel == lie.Vec3{}
	if noGyro || noAccel {
		i.Report(incompleteIMU)
		return input.NoInformation
	}
	mounting := i.mount(m.FrameID)
	restarted := i.filter.MountIMU(mounting)
	if restarted {
		i.window = imuWindow{}
		i.set.ForgetMistakes()
	}
	reading := ins.Reading{Gyro: mounting.Rotation.Apply(gyro), Accel: mounting.Rotation.Apply(accel)}
	i.checkUnits(reading)
	i.deadZone.add(gyro.Z)
	// No filter can make up for an accelerometer that does not show gravity.
	if i.window.noGravity {
		return input.Implausible
	}
	return i.sequence(reading)
}

// sequence acts on the judgement of a sample's stamp.
func (i *imu) sequence(reading ins.Reading) input.Reason {
	before := i.stamps
	verdict := i.stamps.judge(i.time)
	if before.suspects > 0 && verdict != afterGap {
		i.Tally(input.OutOfOrder, 1) // the one that was held
	}
	switch verdict {
	case suspicious:
		i.held = reading
		return input.Pending
	case behind:
		return input.OutOfOrder
	case wentBack:
		i.checkJump()
		i.Report(timeWentBack, (before.last - i.time).Seconds())
		i.filter.StartOver("time went back")
	case afterGap:
		i.checkJump()
		switch gap := before.suspect - before.last; {
		case gap > clock.LeastSetting:
			i.Report(clockSet, gap.Hours()/24)
			i.filter.FollowClock()
		case gap > notableGap:
			i.Report(imuGap.Lasted(i.clock.Elapsed()-i.set.imuUsed), gap.Seconds())
		}
		why := i.step(before.suspect, i.held)
		i.Tally(why, 1)
	}
	i.lastAge = i.clock.Now() - i.time
	return i.step(i.time, reading)
}

// checkJump names stamps that jump again and again. In a true gap the time of arrival jumps with them.
func (i *imu) checkJump() {
	const often = 2 * time.Minute
	jump := (i.clock.Now() - i.time - i.lastAge).Abs()
	if jump < notableGap {
		return
	}
	now := i.clock.Elapsed()
	copy(i.jumps[:], i.jumps[1:])
	i.jumps[len(i.jumps)-1] = now
	if i.jumps[0] > 0 && now-i.jumps[0] < often {
		i.ReportWith(erraticStamps, i.ArrivalSetting(), jump.Seconds())
	}
}

func (i *imu) step(stamp time.Duration, reading ins.Reading) input.Reason {
	t := i.stamps.smooth(stamp)
	i.set.pose.offerLatched(t)
	// The estimate goes out during AddIMU, so the sample must count as used by then.
	used := i.set.imuUsed
	i.set.imuUsed = i.clock.Elapsed()
	if !i.filter.AddIMU(t, reading) {
		i.set.imuUsed = used
		return input.OutOfOrder
	}
	if i.filter.IMUFrozen() {
		return input.Accepted // the cross-checks would blame some other sensor
	}
	reading = i.filter.Reading()
	i.set.gyro.add(t, reading.Gyro)
	checker := i.set.wiring.checker
	checker.Layout.IMU = mountingOf(i.Mounting.Pose)
	checker.AddIMU(t, reading.Gyro, reading.Accel)
	return input.Accepted
}
