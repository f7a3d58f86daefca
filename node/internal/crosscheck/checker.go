// Package crosscheck finds a sensor's wrong sign, scale, axes or offset without the filter, which is
// what such a mistake breaks.
//
// Most quantities are measured twice, so relations hold between the sensors. Every few seconds, each
// mistake that is still suspected is undone in the recent data, and gains evidence by how much better
// the relations then fit. A third sensor thus says which of two is wrong. Time and memory are bounded.
//
// It is handed values and knows no message, parameter or finding.
package crosscheck

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	longestIMUStep    = 300 * time.Millisecond
	longestAidingStep = 1500 * time.Millisecond // passes a sensor at 1 Hz, and no outage
	// lateness is how far a message may lie from the IMU's time, and so how long a window waits for it.
	lateness = 2 * time.Second

	leastSpeed = 0.03 // m/s; slower than any robot drives

	hopBins = 16 // from one window to the next; each instant is in three
	// A longer window, of 24 s and of a minute by turns, averages ordinary fixes, and lets a slow robot get somewhere.
	middleStride, longStride = 2, 5
)

// Mounting is a sensor's pose in the base frame.
type Mounting struct {
	Rotation lie.Mat3
	Position lie.Vec3
}

// Layout is where the sensors are said to be.
type Layout struct {
	IMU        Mounting
	Antenna    lie.Vec3
	HeadingYaw float64 // of the heading sensor in the base frame
	Odometry   [MostOdometry]Mounting
}

// Checker watches a vehicle's sensors.
type Checker struct {
	// Layout is the caller's to keep up to date.
	Layout Layout

	wheeled   bool
	relations []relation
	innocent  suspect // stands for no mistake
	suspects  []suspect

	gyro, accel, fixes, velocity, heading channel
	odometry                              []odometry
	lastFix                               lie.Vec3

	began, next      int64 // bins: the first, and the end of the next window
	hops, livelyHops int
	gravity          gravity
	upright          lie.Mat3 // stands the IMU so, by gravity
	flats            flats
	verdict          Verdict
	named            *suspect // the last that was found
	waited           int      // hops
	revision         int

	reading             readMemory
	curing              cureMemory
	cured               window
	harmlessOdds        harmlessOdds
	stated, atAnyHeight baseline
}

type odometry struct {
	linear, turned, yawRate channel
	// It has shown a yaw rate, a pose that turns, and a speed below zero.
	steers, posed, reverses bool
}

// New returns a checker for some number of odometries, the wheels first. Wheeled says that the
// vehicle is known to go where it points.
func New(odometries int, wheeled bool) *Checker {
	odometries = min(odometries, MostOdometry)
	c := &Checker{wheeled: wheeled, relations: relationsFor(odometries), odometry: make([]odometry, odometries)}
	c.Layout.IMU.Rotation = lie.Identity()
	for k := range c.Layout.Odometry {
		c.Layout.Odometry[k].Rotation = lie.Identity()
	}
	c.Forget()
	return c
}

// Forget starts again, as after a sensor's values have been given another meaning.
func (c *Checker) Forget() {
	c.gravity = gravity{}
	c.flats = flats{}
	c.verdict = Verdict{}
	c.livelyHops = 0
	c.next = 0
	c.reopen()
}

func (c *Checker) reopen() {
	c.suspects = suspectsFor(len(c.odometry))
	c.innocent = suspect{}
	c.named = nil
	c.followGravity()
}

// AddIMU takes a sample in the base frame's axes.
func (c *Checker) AddIMU(t time.Duration, gyro, accel lie.Vec3) {
	if t < c.gyro.time-lateness {
		c.forgetValues()
	}
	c.gyro.add(t, gyro, longestIMUStep)
	c.accel.add(t, accel, longestIMUStep)
	now := binOf(t - lateness)
	if c.next == 0 || now > c.next+keptBins {
		c.began = binOf(t) + 1
		c.next = c.began + mostPoints
	}
	if now >= c.next {
		c.examine(now)
		c.next = now + hopBins
	}
}

// forgetValues is for time that goes back. The evidence stays, since the robot is the same.
func (c *Checker) forgetValues() {
	for _, ch := range [...]*channel{&c.gyro, &c.accel, &c.fixes, &c.velocity, &c.heading} {
		*ch = channel{variation: ch.variation}
	}
	for k := range c.odometry {
		o := &c.odometry[k]
		*o = odometry{linear: channel{variation: o.linear.variation}, steers: o.steers, posed: o.posed, reverses: o.reverses}
	}
	c.next = 0
}

// timely keeps a sensor whose clock is wrong from being compared with the wrong moment.
func (c *Checker) timely(t time.Duration) bool { return (t - c.gyro.time).Abs() < lateness }

// AddFix takes a position in ECEF, the axes of ENU there, and its stated sigma.
func (c *Checker) AddFix(t time.Duration, position lie.Vec3, enu lie.Mat3, sigma float64) {
	c.flats.fixSigma = sigma
	if step := t - c.fixes.time; c.timely(t) && step != 0 {
		c.fixes.hold(t, enu.ApplyT(position.Sub(c.lastFix)).Scale(1/step.Seconds()))
		c.lastFix = position
	}
}

// AddGroundVelocity takes a velocity in ENU, and its stated sigma.
func (c *Checker) AddGroundVelocity(t time.Duration, velocity lie.Vec3, sigma float64) {
	c.flats.velocitySigma = sigma
	if c.timely(t) {
		c.velocity.add(t, velocity, longestAidingStep)
	}
}

// AddHeading takes the yaw of the heading sensor in ENU.
func (c *Checker) AddHeading(t time.Duration, yaw float64) {
	if c.timely(t) {
		c.heading.add(t, axesOf(turnBy(yaw-c.Layout.HeadingYaw)), longestAidingStep)
	}
}

// Twist is one message of an odometry, in its own axes.
type Twist struct {
	Linear  lie.Vec3
	YawRate float64
	// Attitude is the sensor's in its parent frame, if HasPose.
	Attitude lie.Mat3
	HasPose  bool
	// Turned is then what Linear would be, were the message's twist in the other of its two frames.
	Turned lie.Vec3
}

// AddOdometry takes a twist of one of the odometries.
func (c *Checker) AddOdometry(k int, t time.Duration, twist *Twist) {
	if k >= len(c.odometry) || !c.timely(t) {
		return
	}
	o, toBase := &c.odometry[k], c.Layout.Odometry[k].Rotation
	linear := toBase.Apply(twist.Linear)
	o.linear.add(t, linear, longestAidingStep)
	o.yawRate.add(t, toBase.Apply(lie.Vec3{Z: twist.YawRate}), longestAidingStep)
	o.steers = o.steers || twist.YawRate != 0
	o.reverses = o.reverses || linear.X < 0
	if k == 0 {
		c.flats.speeds.add(math.Abs(linear.X))
	}
	if !twist.HasPose {
		return
	}
	o.turned.add(t, toBase.Apply(twist.Turned), longestAidingStep)
	o.posed = o.posed || twist.Attitude != lie.Identity()
}

// examine weighs the suspects on the windows that end before a bin.
func (c *Checker) examine(end int64) {
	c.hops++
	longest := c.spanOf(end, longStride)
	short, whole := c.read(c.spanOf(end, 1), longest)
	if whole {
		c.gravity.add(short)
		c.followGravity()
		c.findFlats(short)
	}
	if whole && !c.canSkip() && short.hasMotion() {
		c.livelyHops++
		c.weigh(short)
		c.weighLong(c.spanOf(end, [...]int{middleStride, longStride}[c.livelyHops%2]), longest)
	}
	wasFound := c.verdict.Found
	c.verdict = c.judge()
	if wasFound && !c.verdict.Suspected {
		c.reopen() // the others were dismissed in favour of one that has not held
	}
}

// canSkip saves time once two minutes of motion have left no suspect.
func (c *Checker) canSkip() bool {
	const (
		afterHops = 30
		oneIn     = 4
	)
	if c.livelyHops < afterHops || c.hops%oneIn == 0 {
		return false
	}
	for i := range c.suspects {
		if s := &c.suspects[i]; !s.dismissed && c.support(s) > 0 && !c.harmless(s) {
			return false
		}
	}
	return true
}

// spanOf returns as many whole blocks as there are yet.
func (c *Checker) spanOf(end int64, stride int) span {
	blocks := min((end-c.began)/int64(stride*blockPoints), mostBlocks)
	return span{end: end, points: int(blocks) * blockPoints, stride: stride}
}

func (c *Checker) weighLong(s, forBias span) {
	if 3*s.points < 2*mostPoints {
		return
	}
	if long, whole := c.read(s, forBias); whole {
		c.weigh(long)
	}
}

// hasMotion reports whether anything moves. Standing shows no mistake, so it need cost no time.
func (w *window) hasMotion() bool {
	const leastForce = 0.04 // m/s² RMS
	moves := func(velocity series) bool {
		return velocity != nil && math.Abs(velocity.mean().X)+math.Abs(velocity.mean().Y) > leastSpeed
	}
	if power(w.inertial.felt[:]) > leastForce*leastForce || w.turns() {
		return true
	}
	if w.odometry[0].linear != nil {
		return moves(w.odometry[0].linear)
	}
	return moves(w.ground()) || moves(w.odometry[1].linear)
}
