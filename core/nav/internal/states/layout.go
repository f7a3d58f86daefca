// Package states hands out the filter's states beyond the paper's fifteen, and holds the algebra that
// the other parts share: points on the vehicle, and edits of the covariance. It imports no other part.
package states

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Constant is a value and its sigma.
type Constant struct{ Value, Sigma float64 }

// Kind describes a state, or a few that behave alike. Its address is its identity.
type Kind struct {
	Size  int      // zero means one
	Usual Constant // where it starts, unless the caller knows better
	Walk  float64  // its random walk, per √s
	// Varies, if set, returns the sigma by which it changes from one manoeuvre to the next, at a value.
	Varies func(value float64) float64
	// Blur, if set, returns the least sigma with which a value is reported. It is for a constant that stands in for
	// something less simple, so that another drive would give another value.
	Blur func(value float64) float64
	// Misled is the most by which a heading that is still settling can put it out.
	Misled float64
	// Stretches is how often its prior may be doubled, if it turns out to lie far from where it started.
	Stretches int8
	// CorrelationTime, in s, makes it a Gauss-Markov process of unit variance.
	CorrelationTime float64
	// Tracks is set if it is no constant, but is taken from a measurement and follows the vehicle.
	Tracks bool
	// WithYaw is set if it is measured only together with the yaw, and so must be held whenever that is.
	WithYaw bool
	// WidensPrior is set if a given value is believed only roughly, the further it lies from the usual one.
	WidensPrior bool
	// Latent, if set, keeps it as it is given until the data prove that wrong.
	Latent *Latent
	// Observable, if set, lets updates change it only in any of these motions. Noise in the estimated motion
	// would otherwise pass for information, and pull it away.
	Observable Excitation
	// Transform, if set, is its share of the T that follows every update.
	Transform func(l *Layout, f *ins.Filter, index int, velocityChange lie.Vec3)
}

// Prior returns where a kind starts, given a value. Files may hold false values with tiny sigmas,
// which no drive could correct, so such a kind's prior reaches back to the usual value.
func (k *Kind) Prior(given Constant) Constant {
	const sigmas = 3
	if k.WidensPrior && given.Sigma > 0 {
		given.Sigma = max(given.Sigma, math.Abs(given.Value-k.Usual.Value)/sigmas)
	}
	return given
}

// Start is where a kind of state starts.
type Start struct {
	Kind *Kind
	Constant
}

// Slot is the place of a state in the filter.
type Slot struct {
	Index int32   // zero while it is not estimated
	Start float64 // its value until then
}

// Value returns the state's value.
func (s Slot) Value(x *ins.State) float64 {
	if s.Index == 0 {
		return s.Start
	}
	return x.Calibration[s.Index-ins.Calibration]
}

// Vector returns the values of three states.
func (s Slot) Vector(x *ins.State) lie.Vec3 {
	if s.Index == 0 {
		return lie.Splat(s.Start)
	}
	v := x.Calibration[s.Index-ins.Calibration:]
	return lie.Vec3{X: v[0], Y: v[1], Z: v[2]}
}

// SetVector sets the values of three states.
func (s Slot) SetVector(x *ins.State, v lie.Vec3) {
	copy(x.Calibration[s.Index-ins.Calibration:], []float64{v.X, v.Y, v.Z})
}

// Sigma returns the state's sigma, which is zero while it is not estimated.
func (s Slot) Sigma(f *ins.Filter) float64 {
	if s.Index == 0 {
		return 0
	}
	return math.Sqrt(f.P[s.Index][s.Index])
}

// SetColumn sets the state's column of a Jacobian.
func (s Slot) SetColumn(h *ins.Jacobian, column lie.Vec3) {
	if s.Index != 0 {
		h[s.Index] = column
	}
}

// SetBlock sets the columns of three states.
func (s Slot) SetBlock(h *ins.Jacobian, block lie.Mat3) {
	if s.Index != 0 {
		h.SetBlock(int(s.Index), block)
	}
}

// Layout says which states have been handed out. A copy is a snapshot.
type Layout struct {
	// Leading is the delay of the receiver that the position rests on most; nil before any fix.
	Leading *Kind

	starts    []Start
	kinds     [ins.MaxStates - ins.Calibration]*Kind // by index
	count     int
	stretches [ins.MaxStates - ins.Calibration]int8 // how often each prior has been doubled
	opened    [ins.MaxStates - ins.Calibration]bool // a latent state has its real prior
}

// NewLayout returns a layout with no states. Kinds that have no start begin at their usual one.
func NewLayout(starts []Start) Layout { return Layout{starts: starts} }

// Start returns where a kind starts.
func (l *Layout) Start(kind *Kind) Constant {
	for i := range l.starts {
		if l.starts[i].Kind == kind {
			return l.starts[i].Constant
		}
	}
	return kind.Usual
}

// Slot returns the place of a kind's first state. A nil kind has the value zero.
func (l *Layout) Slot(kind *Kind) Slot {
	if kind == nil {
		return Slot{}
	}
	for i, k := range l.kinds[:l.count] {
		if k == kind {
			return Slot{Index: int32(ins.Calibration + i)}
		}
	}
	return Slot{Start: l.Start(kind).Value}
}

// Claim hands out a kind's states, unless it has them. Each filter must then be given to Fill.
func (l *Layout) Claim(kind *Kind) {
	if l.Slot(kind).Index != 0 {
		return
	}
	for range max(kind.Size, 1) {
		l.kinds[l.count] = kind
		l.count++
	}
}

// Fill starts the states that a filter does not have yet.
func (l *Layout) Fill(f *ins.Filter) {
	for ; f.Calibrations < l.count; f.Calibrations++ {
		kind := l.kinds[f.Calibrations]
		sigma := l.firstSigma(kind)
		f.Calibration[f.Calibrations] = l.Start(kind).Value
		f.P.Reset(ins.Calibration+f.Calibrations, sigma*sigma)
	}
}

// Restart takes a state back to its starting value. Unless it is to be learned, it stays there.
func (l *Layout) Restart(f *ins.Filter, kind *Kind, learned bool) {
	index, start := int(l.Slot(kind).Index), l.Start(kind)
	if !learned {
		start.Sigma = 0
	}
	f.Calibration[index-ins.Calibration] = start.Value
	l.stretches[index-ins.Calibration] = 0
	Release(f, index, start.Sigma)
}

// Constant returns what a filter knows of a kind.
func (l *Layout) Constant(f *ins.Filter, kind *Kind) Constant {
	slot := l.Slot(kind)
	if slot.Sigma(f) == 0 || l.dormant(int(slot.Index)-ins.Calibration) {
		return l.Start(kind)
	}
	c := Constant{slot.Value(&f.State), slot.Sigma(f)}
	if kind.Blur != nil {
		c.Sigma = max(c.Sigma, min(kind.Blur(c.Value), l.Start(kind).Sigma))
	}
	return c
}

// Plausible is false for a state that has explained a fault away, as spinning wheels by their scale.
func (l *Layout) Plausible(x *ins.State) bool {
	const sigmas = 5 // no healthy vehicle is further out
	for i, kind := range l.kinds[:l.count] {
		start := l.Start(kind)
		far := math.Abs(x.Calibration[i]-start.Value) > sigmas*math.Ldexp(max(start.Sigma, kind.Usual.Sigma), int(kind.Stretches))
		if far && kind.CorrelationTime == 0 && !kind.Tracks {
			return false
		}
	}
	return true
}

// Stretch doubles the prior of each state that lies far out in it, and returns the variances to add.
func (l *Layout) Stretch(f *ins.Filter) (added ins.Error) {
	const (
		sigmas     = 2
		priorShare = 0.02 // of the information; with less, the prior no longer matters
	)
	for i, kind := range l.kinds[:l.count] {
		if l.stretches[i] >= kind.Stretches {
			continue
		}
		start := l.Start(kind)
		sigma := math.Ldexp(start.Sigma, int(l.stretches[i]))
		index := ins.Calibration + i
		stillPulls := f.P[index][index] > priorShare*sigma*sigma
		if stillPulls && math.Abs(f.Calibration[i]-start.Value) > sigmas*sigma {
			l.stretches[i]++
			added[index] = 3 * sigma * sigma
		}
	}
	return added
}

// Reopen widens each state by as much of what it has learned as may be the doing of a wrong heading.
func (l *Layout) Reopen(f *ins.Filter) {
	for i, kind := range l.kinds[:l.count] {
		index := ins.Calibration + i
		sigma := min(math.Abs(f.Calibration[i]-l.Start(kind).Value), kind.Misled)
		// Undoing its T for the whole velocity, and doing it again, ties the new error to the position.
		if kind.Transform != nil {
			kind.Transform(l, f, index, f.Velocity.Scale(-1))
		}
		f.P[index][index] += sigma * sigma
		if kind.Transform != nil {
			kind.Transform(l, f, index, f.Velocity)
		}
	}
}

// Fade lets a Gauss-Markov kind's states keep only a share of their correlation with the past.
func (l *Layout) Fade(f *ins.Filter, kind *Kind, kept float64) {
	for i, k := range l.kinds[:l.count] {
		if k == kind {
			fade(f, ins.Calibration+i, kept)
		}
	}
}

// Held returns the states that a motion says too little about, as ins.Filter.Held takes them.
func (l *Layout) Held(m Motion) (mask uint64) {
	present := m.excitation()
	for i, kind := range l.kinds[:l.count] {
		if kind.Observable != 0 && kind.Observable&present == 0 {
			mask |= 1 << (ins.Calibration + i)
		}
	}
	return mask
}

// WithYaw returns the states that are held together with the yaw.
func (l *Layout) WithYaw() (mask uint64) {
	for i, kind := range l.kinds[:l.count] {
		if kind.WithYaw {
			mask |= 1 << (ins.Calibration + i)
		}
	}
	return mask
}

// Transform applies each kind's share of T, after an update that changed the velocity.
func (l *Layout) Transform(f *ins.Filter, velocityChange lie.Vec3) {
	for i, kind := range l.kinds[:l.count] {
		if kind.Transform != nil {
			kind.Transform(l, f, ins.Calibration+i, velocityChange)
		}
	}
}

// Age lets dt seconds pass for the states. One that is known exactly stays so.
func (l *Layout) Age(f *ins.Filter, dt float64) {
	const manoeuvreTime = 20 // s
	var kept float64
	for i, kind := range l.kinds[:l.count] {
		index := ins.Calibration + i
		switch {
		case kind.CorrelationTime > 0:
			if first := i == 0 || kind != l.kinds[i-1]; first {
				kept = math.Exp(-dt / kind.CorrelationTime)
			}
			fade(f, index, kept)
		case f.P[index][index] > 0:
			f.P[index][index] += kind.Walk * kind.Walk * dt
			if kind.Varies != nil {
				sigma := kind.Varies(f.Calibration[i])
				f.P[index][index] += max(sigma*sigma-f.P[index][index], 0) * dt / manoeuvreTime
			}
		}
	}
}

// fade is one step of a Gauss-Markov state of unit variance.
func fade(f *ins.Filter, index int, kept float64) { Decay(f, index, kept, 1-kept*kept) }

// Decay is one step of a Gauss-Markov state, which adds a variance.
func Decay(f *ins.Filter, index int, kept, variance float64) {
	f.Calibration[index-ins.Calibration] *= kept
	row := f.P[index][:ins.Calibration+f.Calibrations]
	for j := range row {
		row[j] *= kept
		f.P[j][index] = row[j]
	}
	row[index] = row[index]*kept + variance
	f.Follow(func(e ins.Error) ins.Error {
		e[index] *= kept
		return e
	})
}
