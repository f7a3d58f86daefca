package bank

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// shaking learns how much of what passes for a sensor's noise is the body's true shaking.
//
// Noise adds up, so the filter's corrections must add up as a random walk does. Shaking that is measured truly
// leaves no error, and a filter that allows for it chases the fixes and takes each correction back.
// A variance ratio test tells the two apart.
type shaking struct {
	tick   lie.Vec3 // the corrections since the last tick
	sum    lie.Vec3 // of all of them, with the old ones fading
	square float64  // what that sum's square would be if they were independent
	excess float64  // the logarithm of the measured density over the one that is used
	share  float64  // the inverse of that ratio, kept for every sample; zero until it is learned
	quiet  lie.Vec3 // the least density that has been measured
}

// learn takes in a tick.
func (s *shaking) learn(dt float64) {
	const (
		memory     = 15.0 // s; longer than the filter takes to settle
		quickness  = 0.04 // 1/s
		margin     = 0.7  // the ratio that is aimed at, since too much noise is safer than too little
		mostExcess = math.Ln10
	)
	kept := math.Exp(-dt / memory)
	s.sum = s.sum.Scale(kept).Add(s.tick)
	s.square = s.square*kept*kept + s.tick.Dot(s.tick)
	if s.square > 0 {
		ratio := s.sum.Dot(s.sum) / s.square
		s.excess = min(max(s.excess+quickness*dt*(1-ratio/margin), 0), mostExcess)
		s.share = math.Exp(-s.excess)
	}
}

// noise returns the density to use for a measured one.
func (s *shaking) noise(measured lie.Vec3) lie.Vec3 {
	share := cmp.Or(s.share, 1)
	axis := func(quiet *float64, measured float64) float64 {
		if *quiet == 0 || measured < *quiet {
			*quiet = measured
		}
		return max(share*measured, *quiet)
	}
	return lie.Vec3{X: axis(&s.quiet.X, measured.X), Y: axis(&s.quiet.Y, measured.Y), Z: axis(&s.quiet.Z, measured.Z)}
}

// LearnNoise takes in a tick. Only while GNSS corrects the filter can its corrections show the IMU's error.
func (b *Bank) LearnNoise(aided bool) {
	for _, s := range [...]*shaking{&b.gyroShaking, &b.accelShaking} {
		if aided {
			s.learn(b.Now.Tick)
		}
		s.tick = lie.Vec3{}
	}
}

// noteCorrection takes in the change of the best filter by an update.
func (b *Bank) noteCorrection(attitudeBefore lie.Mat3, velocityChange lie.Vec3) {
	f := b.Best()
	tilt := across(lie.Log(f.Attitude.Mul(attitudeBefore.T())), earth.Up(f.Position))
	b.gyroShaking.tick = b.gyroShaking.tick.Add(tilt)
	b.accelShaking.tick = b.accelShaking.tick.Add(velocityChange)
}
