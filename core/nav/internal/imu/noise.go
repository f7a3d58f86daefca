package imu

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Model is what the caller knows of the IMU's noise. Zero stands for unknown.
type Model struct {
	GyroNoise, AccelNoise       float64 // per √Hz
	GyroBiasWalk, AccelBiasWalk float64 // per √s
	Measure                     bool    // an unknown density is measured, and not just assumed
	Mend                        bool    // spikes are taken out, and gaps and saturation allowed for
}

// Densities in rad/s/√Hz and m/s²/√Hz.
const (
	// These serve a MEMS part on a running vehicle, until there is a measured one.
	usualGyroNoise  = 1e-3
	usualAccelNoise = 0.03
	// These are of the best MEMS parts. Less is not believed.
	leastGyroNoise  = 2e-5
	leastAccelNoise = 3e-4
	// No part is noisier than these. What is measured beyond them is largely a rough ride, which integrates to the truth.
	roughGyroNoise  = 5e-3
	roughAccelNoise = 0.05
)

// A bias walks in step with the noise, since a better part has less of both and vibration
// rectifies into bias, up to what a consumer part shows.
const (
	walkPerNoise  = 0.04 // 1/s
	mostGyroWalk  = 3e-5 // rad/s/√s
	mostAccelWalk = 5e-4 // m/s²/√s
)

func (m *Monitor) noise() (n ins.Noise) {
	n.Gyro = m.density(m.Model.GyroNoise, usualGyroNoise, leastGyroNoise, roughGyroNoise, &m.gyro)
	n.Accel = m.density(m.Model.AccelNoise, usualAccelNoise, leastAccelNoise, roughAccelNoise, &m.accel)
	n.GyroBiasWalk = biasWalk(m.Model.GyroBiasWalk, mostGyroWalk, n.Gyro)
	n.AccelBiasWalk = biasWalk(m.Model.AccelBiasWalk, mostAccelWalk, n.Accel)
	return n
}

func (m *Monitor) density(given, usual, least, rough float64, meter *noiseMeter) lie.Vec3 {
	if given > 0 {
		return lie.Splat(given)
	}
	if power, ready := meter.power(); ready && m.Model.Measure {
		measured := power.Add(lie.Splat(least * least)).Sqrt()
		noise := func(density float64) float64 { return min(density, math.Sqrt(density*rough)) }
		return lie.Vec3{X: noise(measured.X), Y: noise(measured.Y), Z: noise(measured.Z)}
	}
	return lie.Splat(usual)
}

func biasWalk(given, most float64, noise lie.Vec3) float64 {
	if given > 0 {
		return given
	}
	return min(most, walkPerNoise*(noise.X+noise.Y+noise.Z)/3)
}

// noiseMeter measures a sensor's white noise while the vehicle moves.
//
// It splits the readings into octaves. Motion fills the low ones and vibration some of the high
// ones, and both integrate to the truth. Only noise fills them all, so the quietest gives its density.
type noiseMeter struct {
	octaves [12]octave
}

const (
	fastestBlock = 0.035 // s; faster octaves may be emptied by the sensor's own low-pass filter
	slowestBlock = 0.3   // s; slower ones hold the vehicle's motion
	noiseMemory  = 2.0   // s over which an octave's power is averaged, to follow a start or a stop
	fewestTerms  = 40    // in that average, which holds the density to about a sixth
)

type octave struct {
	recent [3]lie.Vec3 // means over blocks of 2ⁿ readings, the newest first
	count  int
	block  float64  // s
	power  lie.Vec3 // density squared
}

func (m *noiseMeter) add(v lie.Vec3, block float64) {
	for i := range m.octaves {
		o := &m.octaves[i]
		o.add(v, block)
		block *= 2
		if o.count%2 == 1 || block >= slowestBlock {
			return
		}
		v = v.Add(o.recent[1]).Scale(0.5)
	}
}

func (o *octave) add(v lie.Vec3, block float64) {
	first, second, third := o.recent[0], o.recent[1], o.recent[2]
	o.recent[0], o.recent[1], o.recent[2] = v, first, second
	o.block = block
	o.count++
	if o.count <= len(o.recent) {
		return
	}
	// The third difference cancels smooth motion, and has 20 times the variance of white noise.
	d := v.Sub(third).Sub(first.Sub(second).Scale(3))
	share := max(min(block/noiseMemory, 1.0/fewestTerms), 1/float64(o.count-len(o.recent)))
	o.power = o.power.Add(d.Times(d).Scale(block / 20).Sub(o.power).Scale(share))
}

// power returns the squared density on each axis.
func (m *noiseMeter) power() (least lie.Vec3, ready bool) {
	for i := range m.octaves {
		o := &m.octaves[i]
		if o.count < fewestTerms || o.block < fastestBlock {
			continue
		}
		if !ready {
			least = o.power
			ready = true
		}
		least = lie.Vec3{X: min(least.X, o.power.X), Y: min(least.Y, o.power.Y), Z: min(least.Z, o.power.Z)}
	}
	return least, ready
}
