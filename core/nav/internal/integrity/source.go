package integrity

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// state is where a source stands with the filter.
//
//	waiting ──► fusing ◄──► rejecting     by the gate; a reset also ends the rejecting, in timeout.go
//	            fusing ◄──► excluded      by the fault test, in fault.go
//	            fusing ◄──► frozen        while it repeats itself in motion, in frozen.go
//
// A source that is rejecting may be excluded or frozen too.
type state int

const (
	waiting state = iota
	fusing
	rejecting
	excluded
	frozen
)

// highMisfit is reached by five measurements on end beyond the soft limit.
const highMisfit = 0.8

// source is the state machine of one input.
type source struct {
	*aiding.Source // nil while it is waiting
	state          state
	last, used     time.Duration // when a measurement last came, and was fused
	period         time.Duration
	support        time.Duration // for which it has been fused, since an outage or a reset to it
	misfit         float64       // from 0 to 1: how badly its last few measurements fitted

	// Of the run of rejections:
	rejections int
	since      time.Duration
	first      lie.Vec3 // the innovation with which it began

	receiver receiver // if it gives fixes
	trial    trial    // if it gives a velocity
	climb    climb
}

// note takes in a record.
func (s *source) note(kind *aiding.Source, r *innovation.Record, now time.Duration) {
	const gain = 0.3 // a memory of about three measurements
	s.Source = kind
	usual := s.period
	s.period = now - s.last
	s.last = now
	// Misfit begins at half the soft limit, and is full at one and a half times it.
	s.misfit += gain * (min(max(r.NIS/innovation.SoftLimit-0.5, 0), 1) - s.misfit)
	s.climb.note(kind, r, now)
	switch interrupted := s.period > max(outage, 2*usual, (now-s.since)/2); {
	case s.state == excluded:
		r.Verdict, r.Fault = innovation.Outlier, innovation.SetAside
	case r.Verdict == innovation.Used:
		s.fuse(now)
	case s.state != rejecting || interrupted:
		s.reject(r, now)
	default:
		s.rejections++
	}
}

func (s *source) fuse(now time.Duration) {
	if now-s.used > outage {
		s.support = 0 // it may be misleading a filter that had lost its way
	}
	s.support += min(now-s.used, recent)
	s.state = fusing
	s.used = now
}

// reject begins a run of rejections.
func (s *source) reject(r *innovation.Record, now time.Duration) {
	s.state = rejecting
	s.rejections = 1
	s.since = now
	s.first = r.Innovation
}

// believe changes a verdict, for a measurement that the estimate is to be reset to.
func (s *source) believe(r *innovation.Record, now time.Duration) {
	s.fuse(now)
	s.support = 0
	r.Verdict = innovation.Used
}

func (s *source) present(now time.Duration) bool { return s.Source != nil && now-s.last < recent }

// fused reports whether it has been of late, whatever became of its very last measurement.
func (s *source) fused(now time.Duration) bool {
	return s.Source != nil && s.used != 0 && now-s.used <= outage
}
