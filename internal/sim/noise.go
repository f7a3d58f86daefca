package sim

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// noise is one sensor's own random stream, so that adding a sensor leaves the others as they were.
type noise struct{ *rand.Rand }

func (d *Drive) noise(stream uint64) noise { return noise{rand.New(rand.NewPCG(d.Seed, stream))} }

func (n noise) vec(sigma float64) lie.Vec3 {
	return lie.Vec3{X: n.NormFloat64(), Y: n.NormFloat64(), Z: n.NormFloat64()}.Scale(sigma)
}

// wander returns a function that gives the slow error at each next reading of a sensor.
func (d *Drive) wander(stream uint64, w Wander, rate float64) func() lie.Vec3 {
	if w.Sigma == 0 {
		return func() lie.Vec3 { return lie.Vec3{} }
	}
	random := d.noise(stream)
	kept := math.Exp(-1 / (rate * w.Time))
	followed := 1 - math.Exp(-1/(rate*w.Smoothing))
	raw := random.vec(w.Sigma)
	smooth := raw
	return func() lie.Vec3 {
		raw = raw.Scale(kept).Add(random.vec(w.Sigma * math.Sqrt(1-kept*kept)))
		smooth = smooth.Add(raw.Sub(smooth).Scale(followed))
		return smooth
	}
}

// variance returns what is stated of a true variance.
func (c Claim) variance(actual float64) float64 {
	if c.Absent {
		return 0
	}
	factor := cmp.Or(c.Factor, 1)
	return factor * factor * actual
}
