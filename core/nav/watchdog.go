package nav

import (
	"math"
	"time"
)

const (
	// firstSuspicion is how many seconds of misfit start a trial. Each trial that clears the estimator doubles it.
	firstSuspicion = 1.0
	lastSuspicion  = 8.0
	trialLength    = 40 * time.Second
	// acquittal is how long the estimator must fit the data, with a rival that agrees, to end a trial.
	acquittal = 3 * time.Second
	// The seconds of better fit that a rival needs, if its attitude differs and if it does not.
	leadOnAttitude, leadOnFit = 1.5, 6
	// wrongAttitude is the disagreement, in radians, that is not left to the filter to mend.
	wrongAttitude = 0.25
)

// watchdog detects divergence. Measurements that keep missing may be at fault themselves, so it
// throws nothing away on their word: it aligns a rival from scratch, and compares the attitudes.
type watchdog struct {
	estimator
	rival                estimator
	trial                bool
	began                time.Duration
	troubled             time.Duration
	lead                 float64
	suspicion, tolerance float64
}

func (w *watchdog) copyFrom(other *watchdog) {
	own, rival := w.estimator, w.rival
	*w = *other
	w.estimator, w.rival = own, rival
	w.estimator.copyFrom(&other.estimator)
	if other.trial {
		w.rival.copyFrom(&other.rival)
	}
}

func (w *watchdog) fuse(m *entry) Outcome {
	// A heading sensor that is mounted backwards would mislead the rival too.
	if w.trial && m.Kind != Heading {
		w.rival.fuse(m)
	}
	return w.estimator.fuse(m)
}

func (w *watchdog) advance(s *sample) {
	w.estimator.advance(s)
	switch {
	case w.trial:
		if w.rival.advance(s); s.tick > 0 {
			w.judge()
		}
	case s.tick > 0 && w.phase == Tracking && w.referenced && !w.config.Plain && w.enabled(Gating):
		// Misfit counts four times as much as a good fit takes back.
		if w.suspicion = max(w.suspicion+(w.doubt()-0.2)*s.tick, 0); w.suspicion > max(w.tolerance, firstSuspicion) {
			w.trial, w.began, w.suspicion = true, w.time, 0
			w.rival.reset(w.config)
			w.rival.sample, w.rival.initial = w.sample, nil
		}
	}
}

// judge hands over to a rival that keeps fitting the data while the estimator does not. Its own
// place is no evidence against the estimator's, though, since it took that from the fixes in doubt.
func (w *watchdog) judge() {
	const goodFit, nearby = 0.4, 20
	rival := &w.rival
	settled := rival.phase == Tracking && rival.anchored == w.anchored
	if !settled || w.doubt() > goodFit {
		w.troubled = w.time
	}
	apart := attitudeApart(rival.best(), w.best())
	agrees := apart < wrongAttitude+3*math.Sqrt(yawVariance(rival.best()))
	elsewhere := agrees && rival.best().Position.Sub(w.best().Position).Norm() > nearby
	if w.lead += (w.doubt() - rival.doubt()) * w.tick; !settled || elsewhere || rival.doubt() > goodFit || !rival.constantsPlausible() {
		w.lead = 0
	}
	switch {
	case !agrees && w.lead > leadOnAttitude, w.lead > leadOnFit:
		rival.recovery.Reset = w.recovery.Reset
		rival.noteReset(Diverged, apart)
		w.estimator, w.rival, w.trial, w.tolerance = w.rival, w.estimator, false, 0
	case agrees && w.time-w.troubled > acquittal, w.time-w.began > trialLength, w.phase != Tracking:
		w.trial, w.tolerance = false, min(2*max(w.tolerance, firstSuspicion), lastSuspicion)
	}
}
