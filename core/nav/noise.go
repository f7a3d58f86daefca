package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Densities that serve most MEMS parts, until there is a measured one, and the least that is believed.
const (
	usualGyroNoise, leastGyroNoise   = 1e-3, 2e-5
	usualAccelNoise, leastAccelNoise = 0.03, 3e-4
)

// A bias walks in step with the noise, since a better part has less of both and vibration
// rectifies into bias, up to what a consumer part shows.
const (
	walkPerNoise                = 0.06 // 1/s
	mostGyroWalk, mostAccelWalk = 3e-5, 5e-4
)

func (m *imuMonitor) noise(config *Config) (n ins.Noise) {
	measure := !config.Plain && config.Disabled&MeasuredNoise == 0
	choose := func(given, usual, least float64, meter *noiseMeter) lie.Vec3 {
		if given > 0 {
			return lie.Splat(given)
		}
		if power, ready := meter.power(); ready && measure {
			return power.Add(lie.Splat(least * least)).Sqrt()
		}
		return lie.Splat(usual)
	}
	walk := func(given, most float64, noise lie.Vec3) float64 {
		if given > 0 {
			return given
		}
		return min(most, walkPerNoise*(noise.X+noise.Y+noise.Z)/3)
	}
	imu := &config.IMU
	n.Gyro, n.Accel = choose(imu.GyroNoise, usualGyroNoise, leastGyroNoise, &m.gyro), choose(imu.AccelNoise, usualAccelNoise, leastAccelNoise, &m.accel)
	n.GyroBiasWalk, n.AccelBiasWalk = walk(imu.GyroBiasWalk, mostGyroWalk, n.Gyro), walk(imu.AccelBiasWalk, mostAccelWalk, n.Accel)
	return n
}

// noiseMeter measures a sensor's white noise while the vehicle moves.
//
// It splits the readings into octaves. Motion fills the low ones and vibration some of the high
// ones, and both integrate to the truth. Only noise fills them all, so the quietest gives its density.
type noiseMeter struct {
	octaves [12]octave
}

const (
	// Seconds of a block. Faster octaves may be emptied by the sensor's own low-pass filter.
	fastestBlock, slowestBlock = 0.035, 0.3
	noiseMemory                = 2.0 // s over which an octave's power is averaged
	fewestTerms                = 40  // in that average
)

type octave struct {
	recent [4]lie.Vec3 // means over blocks of 2ⁿ readings, the newest first
	count  int
	block  float64
	power  lie.Vec3 // density squared
}

func (m *noiseMeter) add(v lie.Vec3, block float64) {
	for i := 0; i < len(m.octaves) && (i == 0 || block < slowestBlock); i, block = i+1, 2*block {
		o := &m.octaves[i]
		o.recent, o.block = [4]lie.Vec3{v, o.recent[0], o.recent[1], o.recent[2]}, block
		if o.count++; o.count >= len(o.recent) {
			// The third difference cancels smooth motion, and has 20 times the variance of white noise.
			d := o.recent[0].Sub(o.recent[3]).Sub(o.recent[1].Sub(o.recent[2]).Scale(3))
			share := max(min(block/noiseMemory, 1.0/fewestTerms), 1/float64(o.count-3))
			o.power = o.power.Add(d.Times(d).Scale(block / 20).Sub(o.power).Scale(share))
		}
		if o.count%2 == 1 {
			return
		}
		v = v.Add(o.recent[1]).Scale(0.5)
	}
}

// power returns the squared density on each axis.
func (m *noiseMeter) power() (least lie.Vec3, ready bool) {
	for i := range m.octaves {
		if o := &m.octaves[i]; o.count >= fewestTerms && o.block >= fastestBlock {
			if !ready {
				least, ready = o.power, true
			}
			least = lie.Vec3{X: min(least.X, o.power.X), Y: min(least.Y, o.power.Y), Z: min(least.Z, o.power.Z)}
		}
	}
	return least, ready
}
