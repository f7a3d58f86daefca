package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

const (
	standardGravity = 9.80665 // m/s², by definition

	// A window is long enough that a vehicle's own accelerations mostly average out.
	windowLength  = 2500 * time.Millisecond
	windowSamples = 10 // at least

	gTolerance   = 0.15                 // g; covers an uncalibrated scale and some manoeuvring
	uprightInG   = 0.5                  // g along z, or 60° of tilt; an acceleration without gravity is level
	leastGravity = standardGravity / 3  // m/s²; no vehicle falls for a whole window, and half is a wrong range
	mostGravity  = 10 * standardGravity // m/s²; nor keeps up so much
	aligned      = 0.9                  // cosine; within about 25° of one direction

	fastestTurn      = 4     // rad/s that a vehicle keeps up in one direction, and twice that back and forth
	fastestTumble    = 0.25  // rad/s; over a window, gravity would have turned by 36°
	steadyDirection  = 0.995 // cosine; gravity stayed within about 6°
	gravityTolerance = 0.03  // share of gravity; an accelerometer's usual scale error
)

var (
	accelerationInG = &finding.Problem{
		Code:  "acceleration-in-g",
		Level: finding.Warning,
		Cause: "gravity reads %.2f, so the unit is g and the samples are dropped",
		Cure:  "set SETTING",
		Holds: finding.UntilUsed,
	}
	gravityMissing = &finding.Problem{
		Code:  "no-gravity",
		Level: finding.Warning,
		Cause: "the acceleration averages %.2f m/s², so gravity has been removed and the samples are dropped",
		Cure:  "set imu.topic to the driver's raw topic, or turn its gravity removal off",
		Holds: finding.UntilUsed,
	}
	accelerationTooLarge = &finding.Problem{
		Code:  "acceleration-too-large",
		Level: finding.Warning,
		Cause: "gravity reads %.0f, so the unit is not m/s² and the samples are dropped",
		Cure:  "set SETTING",
		Holds: finding.UntilUsed,
	}
	accelerationNegated = &finding.Problem{
		Code:  "acceleration-negated",
		Level: finding.Warning,
		Cause: "gravity points the wrong way: the acceleration is negated, or the IMU is upside down and its transform does not say so",
		Cure:  "correct the transform, or set SETTING",
	}
	ratesInDegrees = &finding.Problem{
		Code:  "rates-in-degrees",
		Level: finding.Warning,
		Cause: "the angular rate averages %.2f, which fits degrees per second and not radians",
		Cure:  "set SETTING",
	}
)

// imuWindow sums readings, in the base frame's axes, to check their units against gravity.
type imuWindow struct {
	began               time.Duration
	count               float64
	sum                 ins.Reading
	rateSize, forceSize float64 // sums of the norms
	checked             int     // windows so far
	noGravity           bool    // the last one did not show gravity
	tumbling            bool    // it showed a tumble
}

// imuMeans is a window's mean vectors and mean norms.
type imuMeans struct {
	rate, force         lie.Vec3
	rateSize, forceSize float64
}

func (w *imuWindow) add(t time.Duration, r ins.Reading) {
	if w.count == 0 {
		w.began = t
	}
	w.count++
	w.rateSize += r.Gyro.Norm()
	w.forceSize += r.Accel.Norm()
	w.sum.Gyro = w.sum.Gyro.Add(r.Gyro)
	w.sum.Accel = w.sum.Accel.Add(r.Accel)
}

func (w *imuWindow) means() imuMeans {
	return imuMeans{
		rate:      w.sum.Gyro.Scale(1 / w.count),
		force:     w.sum.Accel.Scale(1 / w.count),
		rateSize:  w.rateSize / w.count,
		forceSize: w.forceSize / w.count,
	}
}

// checkUnits adds a reading to the window, and judges the window once it is full.
func (i *imu) checkUnits(r ins.Reading) {
	w := &i.window
	w.add(i.time, r)
	full := (i.time-w.began).Abs() > windowLength && w.count >= windowSamples
	if !full {
		return
	}
	mean := w.means()
	next := imuWindow{checked: w.checked + 1}
	next.noGravity = !i.checkGravity(&mean)
	switch {
	case !next.noGravity:
		next.tumbling = i.checkRates(&mean)
	case !w.noGravity:
		i.filter.Restart("the IMU shows no gravity") // this window's samples have spoiled the estimate
	}
	*w = next
}

// checkGravity reports whether the accelerometer shows gravity, and names the fault if not.
func (i *imu) checkGravity(mean *imuMeans) bool {
	gravity := mean.force.Norm()
	inG := math.Abs(gravity-1) < gTolerance && math.Abs(mean.force.Z) > uprightInG
	switch {
	case inG:
		if !i.Reported(gravityMissing) {
			i.ReportWith(accelerationInG, i.accelCure(standardGravity), gravity)
		}
		return false
	case mean.forceSize < leastGravity:
		i.Report(gravityMissing, gravity)
		return false
	case gravity > mostGravity:
		unit := standardGravity / gravity
		if math.Abs(gravity/1000-1) < 2*gTolerance {
			unit = standardGravity / 1000 // mg, which a manoeuvre would otherwise put out
		}
		i.ReportWith(accelerationTooLarge, i.accelCure(unit), gravity)
		return false
	}
	// An upside-down vehicle is rare, and one that is so from the start rarer still.
	upsideDown := mean.force.Z < -aligned*mean.forceSize
	if upsideDown && i.window.checked == 0 && i.Mounting.Found {
		i.ReportWith(accelerationNegated, i.accelCure(-1))
	}
	return true
}

// checkRates knows degrees by a turn faster than vehicles keep up, or by a lasting tumble that gravity does not follow.
func (i *imu) checkRates(mean *imuMeans) (tumbling bool) {
	gravitySteady := mean.force.Norm() > steadyDirection*mean.forceSize
	onlyGravity := math.Abs(mean.forceSize/standardGravity-1) < gravityTolerance
	oneAxis := mean.rate.Norm() > aligned*mean.rateSize
	tilting := mean.rate.Cross(mean.force).Norm() > fastestTumble*mean.forceSize
	tumbling = gravitySteady && onlyGravity && oneAxis && tilting

	tooFast := mean.rate.Norm() > fastestTurn || mean.rateSize > 2*fastestTurn
	if (tooFast || tumbling && i.window.tumbling) && !i.set.wiring.verdict.Found {
		i.ReportWith(ratesInDegrees, i.params.gyro.scaled("imu.gyro_scale", lie.Splat(math.Pi/180)), mean.rateSize)
	}
	return tumbling
}

func (i *imu) accelCure(factor float64) string {
	return i.params.accel.scaled("imu.accel_scale", lie.Splat(factor))
}
