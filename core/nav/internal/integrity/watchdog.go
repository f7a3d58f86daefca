package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

const (
	// Seconds of full misfit that start a backup. Each backup that is not taken doubles them, up to the last.
	firstThreshold = 1.0
	lastThreshold  = 8.0
	// longestBackupRun leaves a backup the time to align from metre-level fixes.
	longestBackupRun = 40 * time.Second
	// agreementTime is how long the filter must fit the data, with a backup that agrees, to end that backup.
	agreementTime = 3 * time.Second
	// Seconds of better fit that a backup needs: few if its attitude differs, more if it does not.
	advantageOnAttitude = 1.5
	advantageOnFit      = 4
	// wrongAttitude is the disagreement, in rad, that is not left to the filter to mend.
	wrongAttitude = 0.25
	// goodFit is the misfit of a filter whose innovations are about 3σ.
	goodFit = 0.4
)

// Watchdog detects divergence. Measurements that keep missing may be at fault themselves, so it throws
// nothing away on their word: it has a backup filter aligned from scratch, and compares the attitudes.
// A copy is a snapshot.
type Watchdog struct {
	BackupRuns bool // a backup is running

	began     time.Duration
	troubled  time.Duration // when the filter last fitted badly, or the backup was not ready
	advantage float64       // s of better fit, of the backup
	misfit    float64       // s of misfit, of the filter
	threshold float64       // on that
}

// Candidate is a filter, as the watchdog sees it.
type Candidate struct {
	Bank              *bank.Bank
	Misfit            float64
	Aligned, Anchored bool
}

// Watch takes a tick's misfit, and reports whether to start a backup.
func (w *Watchdog) Watch(b *bank.Bank, misfit float64) bool {
	const recovery = 0.2 // full misfit counts four times as much as a good fit takes back
	w.misfit = max(w.misfit+(misfit-recovery)*b.Now.Tick, 0)
	if w.misfit > max(w.threshold, firstThreshold) {
		w.BackupRuns = true
		w.began = b.Now.Time
		w.misfit = 0
	}
	return w.BackupRuns
}

// Judge reports whether to hand over to a backup that keeps fitting the data while the filter does not,
// and the angle between the two.
func (w *Watchdog) Judge(own, backup Candidate) (handOver bool, apart float64) {
	const nearby = 20 // m; more than reflections move a fix
	now, c := own.Bank.Now.Time, backup.Bank
	ready := backup.Aligned && backup.Anchored == own.Anchored
	if !ready || own.Misfit > goodFit {
		w.troubled = now
	}
	apart = states.Angle(c.Attitude(), own.Bank.Attitude())
	agrees := Agree(own.Bank, c)
	// The backup's place is no evidence against the filter's, since it took that from the fixes in question.
	elsewhere := agrees && c.Best().Position.Sub(own.Bank.Best().Position).Norm() > nearby
	credible := ready && !elsewhere && backup.Misfit <= goodFit && c.Layout.Plausible(&c.Best().State)
	better := own.Misfit - backup.Misfit
	if agrees {
		better -= goodFit // a young filter is unsure, and so fits a noisy sensor somewhat better
	}
	w.advantage = max(w.advantage+better*own.Bank.Now.Tick, 0)
	if !credible {
		w.advantage = 0
	}
	switch {
	case !agrees && w.advantage > advantageOnAttitude, w.advantage > advantageOnFit:
		w.BackupRuns = false
		w.threshold = 0
		return true, apart
	case agrees && now-w.troubled > agreementTime, now-w.began > longestBackupRun, !own.Aligned:
		w.BackupRuns = false
		w.threshold = min(2*max(w.threshold, firstThreshold), lastThreshold)
	}
	return false, apart
}

// Agree reports whether a filter's attitude is near enough to its backup's.
func Agree(own, backup *bank.Bank) bool {
	return states.Angle(backup.Attitude(), own.Attitude()) < wrongAttitude+3*math.Sqrt(backup.YawVariance())
}
