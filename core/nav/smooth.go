package nav

import (
	"errors"
	"io"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/output"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/smooth"
)

// Journal is where the smoother keeps the drive, such as a temporary file. It takes about 400 MB an hour.
type Journal interface {
	io.ReaderAt
	io.WriterAt
}

// Smooth ends the run, and yields estimates that rest on all the data, until yield returns false: one for each
// IMU sample and each tenth of a second of a gap, in order of time. It needs [Config.Journal].
// The frame and the lever are as in [Navigator.Estimate], and anchored is as [Navigator.Anchored].
// The Navigator must not be given more data afterwards.
func (n *Navigator) Smooth(frame earth.Frame, lever lie.Vec3, yield func(e *Estimate, anchored bool) bool) error {
	r := n.recorder
	if r == nil {
		return errors.New("nav: smoothing needs Config.Journal; set it to a temporary file before the run")
	}
	n.resolve(&frame)
	n.timeline.Flush()
	if r.journal.Pending() {
		r.closeEpoch()
	}
	var s output.Covariances
	return r.journal.Smooth(output.DelayShift, func(at *smooth.Instant) bool {
		v := view{referenced: at.Anchored}
		v.View = output.View{Setting: &at.Setting, Time: at.Time, Reading: &at.Reading, Filter: &at.Filter, HasHeight: true, Shifted: true}
		in, p := &frame, at.Mount.Point(&at.Filter.State, lever)
		if !at.Anchored {
			in = &align.Nowhere
		}
		s.Measure(&v.View, in, &p, lever)
		e := new(Estimate)
		v.estimate(&s, &p, e)
		return yield(e, at.Anchored)
	})
}

// recorder runs a filter of its own behind the history, where nothing is rewound any more.
type recorder struct {
	guarded
	journal smooth.Journal
}

func newRecorder(s *settings, storage Journal) *recorder {
	r := new(recorder)
	r.begin(s) // with no parking, since the later data gives a better heading
	r.journal.Storage = storage
	return r
}

func (r *recorder) Advance(s *imu.Sample) {
	if s.Gap > 0 && r.journal.Pending() {
		r.closeEpoch() // an epoch's samples are integrated back from its end, which a gap would spoil
	}
	r.guarded.Advance(s)
}

func (r *recorder) Finish(*imu.Sample) {
	if r.aligner.Started && r.journal.Add(&r.bank.Now) {
		r.closeEpoch()
	}
}

func (r *recorder) closeEpoch() {
	r.bank.Flush()
	r.journal.Close(r.bank.Best(), r.setting())
	if r.aligner.Aligned || !r.aligner.Referenced {
		r.journal.Mark(r.bank.Best())
	}
}
