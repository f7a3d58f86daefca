package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/event"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/integrity"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/warmstart"
)

// guarded is an estimator, and the backup filter that runs beside it while the watchdog suspects it, or a parking is on trial.
// The timeline drives it.
type guarded struct {
	estimator
	backup   estimator
	watchdog integrity.Watchdog
	parking  warmstart.Trial
}

func (g *guarded) prepare(s *settings) {
	g.begin(s)
	if s.parking != nil {
		g.parking = warmstart.NewTrial(s.parking, s.prior.AccelBiasSigma)
		g.backup.begin(s)
		g.backup.prior.Attitude = s.parking.Attitude()
	}
}

func (g *guarded) backupRuns() bool { return g.watchdog.BackupRuns || g.parking.Pending() }

func (g *guarded) Begin(s *imu.Sample) {
	g.bank.Now = *s
	g.backup.bank.Now = *s
}

func (g *guarded) CopyFrom(other *guarded) {
	g.copyFrom(&other.estimator)
	g.watchdog = other.watchdog
	g.parking = other.parking
	if g.backupRuns() {
		g.backup.copyFrom(&other.backup)
	}
}

func (g *guarded) Fuse(m *aiding.Measurement, due time.Duration) innovation.Record {
	testsParking := g.parking.Pending() && m.Source.Measures == aiding.Position
	if testsParking {
		g.parking.ExpectFix(g.recalled().asFilter())
	}
	// A heading sensor that is mounted backwards would mislead the watchdog's backup too.
	if g.parking.Pending() || g.watchdog.BackupRuns && !m.ShowsYaw() {
		g.backup.fuse(m, due)
	}
	record := g.fuse(m, due)
	if fate := g.parking.Fate; testsParking {
		g.parking.TestPlace(g.recalled().asFilter())
		g.followFate(fate)
	}
	return record
}

func (g *guarded) Advance(s *imu.Sample) {
	g.advance(s)
	if g.backupRuns() {
		g.backup.advance(s)
	}
	if s.Tick > 0 && g.headingIsSound() {
		g.bank.OpenLatents()
	}
	switch fate := g.parking.Fate; {
	case s.Tick == 0:
	case g.parking.Pending():
		g.parking.Judge(g.recalled().asFilter(), g.fresh().asFilter())
		g.followFate(fate)
	case g.watchdog.BackupRuns:
		g.judge()
	case g.aligner.Aligned && g.aligner.Referenced && g.settings.gating:
		g.watch()
	}
}

// headingIsSound is false while the backup may yet show that it is wrong, which a lever arm would explain away.
func (g *guarded) headingIsSound() bool {
	if !g.aligner.Aligned || g.settings.plain || g.parking.Pending() {
		return false
	}
	return !g.watchdog.BackupRuns || g.backup.aligner.Aligned && integrity.Agree(&g.bank, &g.backup.bank)
}

func (g *guarded) watch() {
	if g.watchdog.Watch(&g.bank, g.monitor.Misfit(g.bank.Now.Time)) {
		g.backup.begin(g.settings)
		g.backup.prior.Attitude = nil
		g.backup.poseFrame = warmstart.Frame{}
		g.backup.bank.Now = g.bank.Now
	}
}

func (g *guarded) judge() {
	const (
		sameAttitude = 0.03 // rad
		otherPlace   = 1    // m
	)
	handOver, apart := g.watchdog.Judge(g.candidate(), g.backup.candidate())
	if !handOver {
		return
	}
	g.backup.inputs.Compass = g.inputs.Compass // which owes nothing to the heading
	g.changePlaces()
	g.count(event.Diverged, apart, nil)
	// A backup that differs only in its place has followed the fixes, and says nothing against the IMU.
	if moved := g.bank.Best().Position.Sub(g.backup.bank.Best().Position).Norm(); apart < sameAttitude && moved > otherPlace {
		g.lastReset.Cause, g.lastReset.Size, g.lastReset.Source = event.Moved, moved, g.monitor.Leader()
	}
}

func (e *estimator) candidate() integrity.Candidate {
	return integrity.Candidate{
		Bank: &e.bank, Misfit: e.monitor.Misfit(e.bank.Now.Time),
		Aligned: e.aligner.Aligned, Anchored: e.aligner.Anchored,
	}
}

// recalled returns the filter that began from the parking, and fresh the other.
func (g *guarded) recalled() *estimator {
	if g.parking.Fate == warmstart.OnTrial {
		return &g.estimator
	}
	return &g.backup
}

func (g *guarded) fresh() *estimator {
	if g.parking.Fate == warmstart.OnTrial {
		return &g.backup
	}
	return &g.estimator
}

// followFate keeps the filter from the parking in use for just as long as that is on trial.
func (g *guarded) followFate(before warmstart.Fate) {
	fate := g.parking.Fate
	if (before == warmstart.OnTrial) == (fate == warmstart.OnTrial) {
		return
	}
	g.changePlaces()
	if fate == warmstart.Carried || fate == warmstart.Turned {
		g.count(event.HeadingLost, states.Angle(g.bank.Attitude(), g.backup.bank.Attitude()), nil)
	}
}

func (g *guarded) changePlaces() {
	g.bank.Unmark()
	g.backup.lastReset = g.lastReset
	g.estimator, g.backup = g.backup, g.estimator
}
