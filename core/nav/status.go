package nav

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
)

// Phase says how far the Navigator has come.
type Phase int

// The phases.
const (
	Idle          Phase = iota // no measurement has been fused, so there is no estimate
	Aligning                   // the heading is not known yet; the vehicle must accelerate or turn
	Tracking                   // the place and the heading are known, and fixes or poses are being fused
	DeadReckoning              // none is being fused, so the position drifts
)

// Phase returns the present phase.
func (n *Navigator) Phase() Phase {
	e := &n.filter.estimator
	switch a := &e.aligner; {
	case !a.Started:
		return Idle
	case !a.Aligned && a.Referenced:
		return Aligning
	case a.Aligned && a.Anchored && !e.monitor.DeadReckoning(e.bank.Now.Time):
		return Tracking
	}
	return DeadReckoning
}

// Anchored reports whether a fix or a pose has placed the estimate on the Earth.
// Until then, Estimate gives the motion since the start, whatever frame it is asked for.
func (n *Navigator) Anchored() bool { return n.filter.aligner.Anchored }

// Cause is why the filter was reset.
type Cause int

// The causes.
const (
	// Moved means that the position was moved to fixes that kept disagreeing with it.
	Moved Cause = iota + 1
	// Diverged means that an alignment from scratch found another attitude, and took over.
	Diverged
	// LostIMU means that the IMU was silent for too long to bridge, so alignment began again.
	LostIMU
	// HeadingStepped means that a Heading kept to a new value before any motion had checked the old one, and was followed.
	HeadingStepped
	// Misled means that the position was taken afresh from a fix, since a velocity that it had followed was excluded.
	Misled
	// VelocityStepped means that a velocity kept disagreeing while nothing else aided, and was followed.
	VelocityStepped
	// OffsetStepped means that a Barometer's offset or a Magnetometer's declination was taken afresh. The estimate stays as it was.
	OffsetStepped
	// PoseJumped means that poses kept to a new place. The vehicle follows them if their Frame is given, and otherwise their frame does.
	PoseJumped
	// HeadingLost means that the heading had grown too uncertain, or that what it was taken from proved wrong, so it is sought again.
	HeadingLost
)

// Reset describes a step in the estimate, where the filter took part of it afresh.
type Reset struct {
	Count int // of all resets so far
	Cause Cause
	Time  time.Duration
	// Size is in seconds for LostIMU, in radians for what concerns the heading, and otherwise in the unit of the source.
	Size float64
	// Source is the index of the one whose measurement brought it about, or -1.
	Source int
}

// LastReset returns the latest reset. Its Count is zero if there has been none.
func (n *Navigator) LastReset() Reset {
	r := n.filter.lastReset
	return Reset{r.Count, Cause(r.Cause), r.Time, r.Size, r.Source}
}

// IMUFaults counts what has been found wrong with the IMU.
type IMUFaults struct {
	Spikes    int  // readings that were taken out
	Saturated int  // readings of the gyro; the attitude's covariance allows for them
	Bursts    int  // runs of readings that were taken out
	Frozen    bool // it now repeats one reading, and the other sensors carry the estimate
	// These are the times that a bias has stepped or drifted fast, and been learned anew.
	GyroBiasChanges, AccelBiasChanges int
}

// IMUFaults returns the counts so far.
func (n *Navigator) IMUFaults() (f IMUFaults) {
	b := &n.filter.bank
	f.Frozen = n.filter.frozen
	f.Spikes, f.Saturated, f.Bursts = n.imu.Spikes(), n.imu.Saturated, n.imu.Bursts()
	f.GyroBiasChanges, f.AccelBiasChanges = b.GyroBiasChanges, b.AccelBiasChanges
	return f
}

// Reading returns the latest reading that AddIMU took, without its spikes and bursts.
func (n *Navigator) Reading() ins.Reading { return n.imu.Reading() }

// Wheeled reports whether the vehicle is taken to neither slip sideways nor lift off.
func (n *Navigator) Wheeled() bool { return n.filter.vehicle.Wheeled() }
