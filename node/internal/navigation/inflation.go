package navigation

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

const (
	anyAngleVariance = math.Pi * math.Pi / 3 // of one that is spread evenly over the circle
	// faultyTiltSigma is in rad. Gravity holds the tilt about this near, whatever the gyro says.
	faultyTiltSigma = 0.1
	// missLife is how long the largest miss of the fixes is remembered.
	missLife = 20 * time.Second
)

// inflation widens the covariance while the filter depends on a sensor that is known to be wrong.
type inflation struct {
	heading, tilt bool

	lastFix, longestGap time.Duration // of the fixes
	time                time.Duration // of the latest estimate
	travel, topSpeed    float64       // since the last fix, and ever
	miss, antenna       float64       // m: from the recent fixes, and from the antenna to the base
	delay               float64       // s; of the fixes, as it may have been learned from the mistake
}

// InflateCovariance says what such a sensor may have spoiled, until it is called again.
func (f *Filter) InflateCovariance(heading, tilt bool) {
	f.inflation.heading = heading
	f.inflation.tilt = tilt
	if heading {
		f.inflation.delay = f.Learned().FixDelay.Value - f.prior.FixDelay.Value
	}
}

func (f *Filter) noteOutcome(o nav.Outcome) {
	if d := &f.inflation; f.config.Sources[o.Source].Kind == nav.Fix && (o.Verdict == nav.Used || o.Verdict == nav.Outlier) {
		kept := math.Exp(-(o.Time - d.lastFix).Abs().Seconds() / missLife.Seconds())
		d.miss = max(kept*d.miss, o.Residual.Norm())
		d.antenna = o.Lever.Norm()
		if d.lastFix != 0 {
			d.longestGap = max(d.longestGap, o.Time-d.lastFix)
		}
		d.lastFix = o.Time
		d.travel = 0
	}
	if f.config.Sources[o.Source].Kind == nav.Pose && o.Verdict == nav.Used {
		f.notePose()
	}
	if f.config.OnOutcome != nil {
		f.config.OnOutcome(o)
	}
}

func (d *inflation) widen(e *nav.Estimate, smoothed bool) {
	speed := e.Velocity.Norm()
	d.travel += speed * min(max(e.Time-d.time, 0).Seconds(), 1)
	d.topSpeed = max(d.topSpeed, speed)
	d.time = e.Time
	if !d.heading {
		return
	}
	tilt := faultyTiltSigma * faultyTiltSigma
	if d.tilt {
		tilt = anyAngleVariance
	}
	travel := d.travel
	if smoothed && d.lastFix > e.Time {
		travel = min(travel, d.topSpeed*d.longestGap.Seconds()) // its estimates come after all the fixes
	}
	mistimed := d.delay * speed
	e.Pose.Angular = e.Pose.Angular.Add(lie.Diag(lie.Vec3{X: tilt, Y: tilt, Z: anyAngleVariance}))
	e.Pose.Linear = e.Pose.Linear.Add(lie.Diag(lie.Splat(d.miss*d.miss + d.antenna*d.antenna + travel*travel + mistimed*mistimed)))
	e.Twist.Linear = e.Twist.Linear.Add(lie.Diag(lie.Splat(speed * speed)))
	e.Twist.Angular = e.Twist.Angular.Add(lie.Diag(lie.Splat(e.TurnRate.Dot(e.TurnRate))))
}
