package vehicle

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// standingTurn is a steady turn that the gyro reads and the standing wheels deny.
// Either the gyro's bias has stepped, or the vehicle stands on a ferry or a turntable.
type standingTurn struct {
	since, last time.Duration // zero if there is none
	miss        lie.Vec3      // rad/s
}

// shortestTurn allows for late wheels, which may not have shown a turn that has begun.
const shortestTurn = 1500 * time.Millisecond

// note takes in a rejected zero-rate update. No platform keeps a vehicle rolling or pitching with gravity steady,
// nor turns at just the rate that cancels the bias, as a driver's zeroing does.
func (t *standingTurn) note(b *bank.Bank, noTurn *innovation.Record) {
	const (
		sigmas = 4
		zeroed = 0.25 // of the step, that the reading may still have
	)
	if t.since == 0 {
		t.since = b.Now.Time
	}
	t.last, t.miss = b.Now.Time, noTurn.Innovation
	sigma := noTurn.Sigma()
	tilts := math.Hypot(t.miss.X/sigma.X, t.miss.Y/sigma.Y) > sigmas && math.Hypot(t.miss.X, t.miss.Y) > zeroed*math.Abs(t.miss.Z)
	if t.last-t.since > shortestTurn && (tilts || b.Now.Window.Rate.Norm() < zeroed*t.miss.Norm()) {
		t.blameGyro(b)
	}
}

// end is called at each tick. A turn that stops was a true one, and one that lasts until the vehicle drives off was not.
func (t *standingTurn) end(b *bank.Bank, unturned, wheelsStill bool) {
	switch {
	case t.since == 0:
	case unturned || b.Now.Time-t.last > staleWheels:
		*t = standingTurn{}
	case !wheelsStill && t.last-t.since > 2*shortestTurn && b.MotionNow().Moves():
		t.blameGyro(b)
	}
}

func (t *standingTurn) blameGyro(b *bank.Bank) {
	b.StepGyroBias(t.miss, (b.Now.Time - t.since).Seconds())
	*t = standingTurn{}
}
