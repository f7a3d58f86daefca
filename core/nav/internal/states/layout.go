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
	// CorrelationTime, in s, makes it a Gauss-Markov process of unit variance.
	CorrelationTime float64
	// Observable, if set, says whether updates may change it. Noise in the estimated motion
	// would otherwise pass for information, and pull it away.
	Observable func(Motion) bool
	// Transform, if set, is its share of the T that follows every update.
	Transform func(f *ins.Filter, index int, velocityChange lie.Vec3)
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
	starts []Start
	kinds  [ins.MaxStates - ins.Calibration]*Kind // by index
	count  int
}

// NewLayout returns a layout with no states. Kinds that have no start begin at their usual one.
func NewLayout(starts []Start) Layout { return Layout{starts: starts} }

func (l *Layout) start(kind *Kind) Constant {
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
	return Slot{Start: l.start(kind).Value}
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
		start := l.start(l.kinds[f.Calibrations])
		f.Calibration[f.Calibrations] = start.Value
		f.P.Reset(ins.Calibration+f.Calibrations, start.Sigma*start.Sigma)
	}
}

// Constant returns what a filter knows of a kind.
func (l *Layout) Constant(f *ins.Filter, kind *Kind) Constant {
	slot := l.Slot(kind)
	if slot.Index == 0 {
		return l.start(kind)
	}
	return Constant{slot.Value(&f.State), slot.Sigma(f)}
}

// Plausible is false for a state that has explained a fault away, as spinning wheels by their scale.
func (l *Layout) Plausible(x *ins.State) bool {
	const sigmas = 5 // no healthy vehicle is further out
	for i, kind := range l.kinds[:l.count] {
		start := l.start(kind)
		far := math.Abs(x.Calibration[i]-start.Value) > sigmas*max(start.Sigma, kind.Usual.Sigma)
		if far && kind.CorrelationTime == 0 {
			return false
		}
	}
	return true
}

// Held returns the states that a motion says too little about, as ins.Filter.Held takes them.
func (l *Layout) Held(m Motion) (mask uint64) {
	for i, kind := range l.kinds[:l.count] {
		if kind.Observable != nil && !kind.Observable(m) {
			mask |= 1 << (ins.Calibration + i)
		}
	}
	return mask
}

// Transform applies each kind's share of T, after an update that changed the velocity.
func (l *Layout) Transform(f *ins.Filter, velocityChange lie.Vec3) {
	for i, kind := range l.kinds[:l.count] {
		if kind.Transform != nil {
			kind.Transform(f, ins.Calibration+i, velocityChange)
		}
	}
}

// Age lets dt seconds pass for the states. One that is known exactly stays so.
func (l *Layout) Age(f *ins.Filter, dt float64) {
	for i, kind := range l.kinds[:l.count] {
		index := ins.Calibration + i
		switch {
		case kind.CorrelationTime > 0:
			fade(f, index, math.Exp(-dt/kind.CorrelationTime))
		case f.P[index][index] > 0:
			f.P[index][index] += kind.Walk * kind.Walk * dt
		}
	}
}

// fade is one step of a Gauss-Markov state of unit variance.
func fade(f *ins.Filter, index int, kept float64) {
	f.Calibration[index-ins.Calibration] *= kept
	row := f.P[index][:ins.Calibration+f.Calibrations]
	for j := range row {
		row[j] *= kept
		f.P[j][index] = row[j]
	}
	row[index] = row[index]*kept + (1 - kept*kept)
	f.Follow(func(e ins.Error) ins.Error {
		e[index] *= kept
		return e
	})
}
