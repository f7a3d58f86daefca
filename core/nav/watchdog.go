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
	// rivalProof is how long a rival must hold its heading before it is believed.
	rivalProof = 3 * time.Second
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
	unsettled, unfit     time.Duration // when the rival last had no heading, and last missed the data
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

func (w *watchdog) judge() {
	const goodFit = 0.4
	rival := &w.rival
	if rival.phase != Tracking || rival.anchored != w.anchored {
		w.unsettled, w.unfit = w.time, w.time
	} else if rival.doubt() > goodFit {
		w.unfit = w.time
	}
	apart := attitudeApart(rival.best(), w.best())
	switch agrees := apart < wrongAttitude+3*math.Sqrt(yawVariance(rival.best())); {
	case agrees && w.time-w.unsettled > rivalProof, w.time-w.began > trialLength, w.phase != Tracking:
		w.trial, w.tolerance = false, min(2*max(w.tolerance, firstSuspicion), lastSuspicion)
	case w.time-w.unfit > rivalProof:
		rival.recovery.Reset = w.recovery.Reset
		rival.noteReset(Diverged, apart)
		w.estimator, w.rival, w.trial, w.tolerance = w.rival, w.estimator, false, 0
	}
}
