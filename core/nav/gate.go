package nav

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	// leastSigma is in m or m/s. Antennas sway and clocks jitter by this much, whatever a receiver claims.
	leastSigma = 0.015
	// searchSigma is added while there is a bank. Precise measurements would make a hypothesis
	// sure of itself while it is still too far off for its linearisation to hold.
	searchSigma = 0.1
	// delayReach is the time over which an acceleration that is wrong by an unknown delay builds up.
	delayReach = 1.5
	// preciseSigma sets an RTK fix apart. A receiver's precise and coarse fixes err in different ways.
	preciseSigma = 0.1
)

// gate is the record of one source.
type gate struct {
	last     time.Duration
	residual lie.Vec3
	grade    int
	scatters [2]scatter // by grade
	doubt    float64    // from 0 to 1: how badly its last few measurements fitted

	rejecting bool
	since     time.Duration // when the rejections began
	first     lie.Vec3      // the residual then
}

// scatter is how many times its stated variance a source scatters from one measurement to the next.
type scatter struct {
	ratio, samples float64
}

func gradeOf(m *entry) int {
	if m.Kind == Fix && m.Covariance.X.X < preciseSigma*preciseSigma {
		return 1
	}
	return 0
}

func statedNoise(m *entry) lie.Mat3 {
	if m.Kind == Heading {
		return m.Covariance
	}
	d, least := m.Covariance.Diagonal(), leastSigma*leastSigma
	return m.Covariance.Add(lie.Diag(lie.Vec3{X: max(least-d.X, 0), Y: max(least-d.Y, 0), Z: max(least-d.Z, 0)}))
}

// noise returns the stated covariance, raised for a source that clearly scatters more.
func (g *gate) noise(m *entry) lie.Mat3 {
	const margin = 1.5 // an honest source measures about 1.2, with the filter's own share
	return statedNoise(m).Scale(max(g.scatters[gradeOf(m)].ratio/margin, 1))
}

// wander returns the sigmas of a fix's slow error. A receiver that scatters far less than it
// states is not that much better: the rest of its error wanders, and does not average out.
// Receivers also tend to state about half of it.
func (g *gate) wander(m *entry) lie.Vec3 {
	const white, understatement = 0.5, 2
	return m.Covariance.Diagonal().Scale(max(1-g.scatters[gradeOf(m)].ratio/white, 0)).Sqrt().Scale(understatement)
}

// noiseOf adds to a source's noise what the filter's linearisation leaves out.
func (e *estimator) noiseOf(m *entry, at *moment) lie.Mat3 {
	noise := e.gates[m.Source].noise(m)
	if len(e.bank) > 1 {
		noise = noise.Add(isotropic(searchSigma))
	}
	if state, has := delayState(m.Kind); has {
		noise = noise.Add(isotropic(delayReach * math.Sqrt(e.best().P[state][state]) * e.bodyAcceleration(&at.State, &at.smooth).Norm()))
	}
	if at.time < e.time {
		noise = noise.Add(m.Axes.T().Sandwich(e.noiseSince(&m.past.back)))
	}
	return noise
}

func (g *gate) record(m *entry, o *Outcome, now time.Duration) {
	const memory = 0.3 // about three measurements
	silence, rejected := now-g.last, o.Verdict == Outlier
	if silence < 1500*time.Millisecond && g.grade == gradeOf(m) {
		g.measureScatter(m, o)
	}
	if rejected && (!g.rejecting || silence > 3*time.Second && silence > (now-g.since)/2) {
		g.since, g.first = now, o.Residual
	}
	g.doubt += memory * (min(max(o.Distance2/softLimit-0.5, 0), 1) - g.doubt)
	g.rejecting, g.last, g.residual, g.grade = rejected, now, o.Residual, gradeOf(m)
}

// measureScatter compares a residual with the one before. An error of the filter is much the same in
// both, so what is left is the source's own, and is seen even while its measurements are rejected.
func (g *gate) measureScatter(m *entry, o *Outcome) {
	stated, step := statedNoise(m).Diagonal(), o.Residual.Sub(g.residual)
	if m.Kind == Heading {
		step.X = math.Remainder(step.X, 2*math.Pi)
	}
	ratio := step.X * step.X / 2 / stated.X
	if m.Measured[1] {
		ratio = (ratio + step.Y*step.Y/2/stated.Y) / 2
	}
	// Where the filter is less sure than the source, the step is mostly the filter's.
	if used := g.noise(m).X.X; !g.rejecting {
		ratio /= max(1, (o.Sigma.X*o.Sigma.X-used)/used/2)
	}
	s := &g.scatters[g.grade]
	s.samples++
	memory := 20.0 // samples
	if s.ratio < 1 {
		memory = 60 // wander hangs on this range, and must not flicker
	}
	// A jump counts only so far, except at first, when the stated variance may be far out.
	ratio = min(max(ratio, 0), (5+100/s.samples)*max(s.ratio, 1))
	s.ratio = min(s.ratio+(ratio-s.ratio)/min(memory, s.samples+2), 1e4)
}

// doubt is that of the worst fitting source whose misfit could mean a wrong attitude.
func (e *estimator) doubt() (worst float64) {
	for i, source := range e.config.Sources {
		if g := &e.gates[i]; e.time-g.last < History && source.Kind != Heading {
			worst = max(worst, g.doubt)
		}
	}
	return worst
}
