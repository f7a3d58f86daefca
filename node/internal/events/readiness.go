package events

import (
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

const (
	readyCode    = "ready"
	notReadyCode = "not-ready"
)

func (r *Recorder) readinessDiffers(ready bool) bool {
	return r.readiness == nil || ready != (r.readiness.Code == readyCode)
}

func (r *Recorder) setReadiness(onset time.Duration, place Place) {
	code, text := readyCode, "a controller may drive on the estimate"
	if r.config.Verdict.Ready() {
		r.wasReady = true
	} else {
		code, text = notReadyCode, r.config.Verdict.Reason()
	}
	e := r.event(Readiness, code, r.config.ReadyTopic, text, onset)
	e.Place = r.withDegrees(place)
	r.readiness = r.succeed(r.readiness, e)
}

// ExplainWait takes a new reason for not being ready. At the start that says more than the first, which is that no data has come.
func (r *Recorder) ExplainWait(reason string) {
	if r.readiness != nil && !r.wasReady && reason != "" {
		r.readiness.Text = reason
	}
}

// JudgeSmoothed takes the stamp and the place of a smoothed estimate that has just got its verdict.
func (r *Recorder) JudgeSmoothed(stamp time.Duration, place Place) {
	if r.readinessDiffers(r.config.Verdict.Ready()) {
		arrival := stamp + clock.Seconds(r.config.Sensors.IMU.Traffic.Age)
		r.setReadiness(r.elapsed()-(r.config.Clock.Now()-arrival), place)
	}
}
