package events

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

const (
	readyCode    = "ready"
	notReadyCode = "not-ready"
)

// readinessWatch follows the verdict. A no is explained by the reason that has held longest.
type readinessWatch struct {
	span           *span
	reason         string
	since, longest time.Duration // the first as elapsed time
}

func (r *Recorder) readinessDiffers() bool {
	span := r.readiness.span
	return span == nil || r.config.Verdict.Ready() != (span.Code == readyCode)
}

func (r *Recorder) lookAtReadiness() {
	if w := &r.readiness; w.reason != "" && r.elapsed()-w.since > w.longest {
		w.span.Text, w.longest = w.reason, r.elapsed()-w.since
	}
	if r.readinessDiffers() {
		r.setReadiness(r.elapsed(), r.trail.latest.Place)
	}
}

func (r *Recorder) setReadiness(onset time.Duration, place Place) {
	code, reason := readyCode, r.config.Verdict.Reason()
	if reason != "" {
		code = notReadyCode
	}
	e := r.event(Readiness, code, r.config.ReadyTopic, cmp.Or(reason, "the estimate is accurate enough for control"), onset)
	e.Place = r.withDegrees(place)
	r.readiness = readinessWatch{span: r.succeed(r.readiness.span, e), reason: reason, since: onset}
}

// ExplainWait takes a new reason for not being ready.
func (r *Recorder) ExplainWait(reason string) {
	if w := &r.readiness; w.reason != "" {
		w.reason, w.since = reason, r.elapsed()
	}
}

// JudgeSmoothed takes the stamp and the place of a smoothed estimate that has just got its verdict.
func (r *Recorder) JudgeSmoothed(stamp time.Duration, place Place) {
	if r.readinessDiffers() {
		arrival := stamp + clock.Seconds(r.config.Sensors.IMU.Traffic.Age)
		r.setReadiness(r.elapsed()-(r.config.Clock.Now()-arrival), place)
	}
}
