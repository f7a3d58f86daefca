package nav

import (
	"encoding/binary"
	"io"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Journal is where the smoother keeps the drive, such as a temporary file. It takes about 250 MB an hour.
type Journal interface {
	io.ReaderAt
	io.WriterAt
}

const epochSpacing = 290 * time.Millisecond

// epoch is a record of the journal. Its fields are exported for encoding/binary.
type epoch struct {
	Samples [64]journalSample // from the one that ended the epoch before, to the one that ends this
	Count   int32

	State        ins.State
	P            ins.Covariance
	Calibrations int32
	GyroNoise    lie.Vec3
	Period       float64
	Antenna      lie.Vec3

	Aligned, Anchored, Stopped bool
	Linked                     bool // Link leads back to the epoch before
	Link                       ins.Link
}

type journalSample struct {
	Time    time.Duration
	Reading ins.Reading
}

// recorder runs an estimator of its own behind the history, where nothing is rewound any more.
type recorder struct {
	watchdog
	started bool
	journal Journal
	trail   ins.Trail
	open    epoch
	epochs  int
	buffer  []byte
	err     error
}

// take advances to a sample, and fuses the entries that are due by then. It returns the rest.
func (r *recorder) take(s *sample, entries []entry) []entry {
	if s.gap > 0 && r.open.Count > 1 {
		r.close() // an epoch's samples are integrated back from its end, which a gap would spoil
	}
	r.advance(s)
	for ; len(entries) > 0 && entries[0].due <= s.time; entries = entries[1:] {
		r.fuse(&entries[0])
	}
	if r.phase == Idle {
		return entries
	}
	o := &r.open
	o.Samples[o.Count] = journalSample{s.time, s.Reading}
	if o.Count++; o.Count == 1 || int(o.Count) == len(o.Samples) || s.time-o.Samples[0].Time > epochSpacing {
		r.close()
	}
	return entries
}

func (r *recorder) close() {
	f, o := r.best(), &r.open
	o.State, o.P, o.Calibrations, o.GyroNoise, o.Period, o.Antenna = f.State, f.P, int32(f.Calibrations), r.noise.Gyro, r.period, r.search.antenna
	o.Aligned, o.Anchored, o.Stopped = r.phase == Tracking, r.anchored, r.vehicle.stop.stopped
	o.Linked = f.Attached(&r.trail) && f.Link(&o.Link)
	r.write(r.epochs, o)
	r.epochs++
	r.rival.unmark()
	if r.phase == Tracking || !r.referenced {
		f.Mark(&r.trail)
	}
	o.Samples[0], o.Count = o.Samples[o.Count-1], 1
}

func (e *estimator) unmark() {
	for i := range e.bank {
		e.bank[i].Unmark()
	}
}

var epochSize = binary.Size(epoch{})

func (r *recorder) write(i int, e *epoch) {
	if r.err == nil {
		r.buffer, r.err = binary.Append(r.buffer[:0], binary.NativeEndian, e)
	}
	if r.err == nil {
		_, r.err = r.journal.WriteAt(r.buffer, int64(i)*int64(epochSize))
	}
}

func (r *recorder) read(i int, e *epoch) {
	if r.err == nil {
		_, r.err = r.journal.ReadAt(r.buffer, int64(i)*int64(epochSize))
	}
	if r.err == nil {
		_, r.err = binary.Decode(r.buffer, binary.NativeEndian, e)
	}
}
