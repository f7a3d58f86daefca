// Package smooth keeps a run in a journal, and makes a Rauch-Tung-Striebel pass back over it.
// It touches the filter only to attach its trail, and may import imu and states.
package smooth

import (
	"io"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// epochSpacing is short enough for the IMU alone to bridge it to a millimetre.
const epochSpacing = 290 * time.Millisecond

// Storage is where the journal is kept.
type Storage interface {
	io.ReaderAt
	io.WriterAt
}

// Setting is what goes with a filter to make an estimate of it.
type Setting struct {
	Mount              states.Mount
	GyroNoise          lie.Vec3
	Period             float64
	Antenna            lie.Vec3
	UnmodelledPosition lie.Mat3 // of the position in ECEF, beyond the filter's covariance
	Wandering          float64
	FixDelay           states.Slot
	FixDelayStart      states.Constant

	Aligned, Anchored, Stopped bool
}

// epoch is a record of the journal.
type epoch struct {
	header
	P    ins.Covariance
	Link ins.Link
}

// header is the part that has the same size whatever the states. Its fields are exported for encoding/binary.
type header struct {
	Samples [64]sample // from the one that ended the epoch before, to the one that ends this
	Count   int32

	State        ins.State
	Calibrations int32
	Setting
	Linked bool // Link leads back to the epoch before
}

type sample struct {
	Time    time.Duration
	Reading ins.Reading
}

// Journal records a run as epochs. After an error of its storage it does nothing, and Smooth returns that.
type Journal struct {
	Storage Storage

	trail  ins.Trail
	open   epoch
	epochs int
	places []place
	buffer []byte
	err    error
}

// Add takes a sample into the open epoch, and reports whether that must now be closed.
func (j *Journal) Add(s *imu.Sample) bool {
	o := &j.open
	o.Samples[o.Count] = sample{s.Time, s.Reading}
	o.Count++
	return o.Count == 1 || int(o.Count) == len(o.Samples) || s.Time-o.Samples[0].Time > epochSpacing
}

// Pending reports whether the open epoch has samples of its own.
func (j *Journal) Pending() bool { return j.open.Count > 1 }

// Close ends the open epoch at a filter.
func (j *Journal) Close(f *ins.Filter, setting Setting) {
	o := &j.open
	o.State = f.State
	o.P = f.P
	o.Calibrations = int32(f.Calibrations)
	o.Setting = setting
	o.Linked = f.Attached(&j.trail) && f.Link(&o.Link)
	j.append(o)
	o.Samples[0] = o.Samples[o.Count-1]
	o.Count = 1
}

// Mark ties the next epoch to the one just closed.
func (j *Journal) Mark(f *ins.Filter) { f.Mark(&j.trail) }
