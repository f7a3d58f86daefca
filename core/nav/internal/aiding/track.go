package aiding

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// track is where the vehicle was at the last measurement of each source whose error grows with its motion.
type track struct {
	field, height, pose mark

	wheelSpeed  states.Regressor
	wheelTime   time.Duration
	lag         lagMeter
	antennas    [MostReceivers]antenna
	hadPrecise  bool     // some receiver has given fixes of that grade
	facing      lie.Mat3 // the attitude when the compass's deviation last changed
	place       lie.Vec3 // and Bank.Travelled
	speedHeight float64  // the speed's square over 2g
	offsetTaken int      // one more than Bank.Relocations, when the barometer's offset was taken
	turns       scatter  // of the poses' yaw
	lastTurn    float64  // its latest innovation
	pivot       lie.Vec3 // the place of their frame's, after the latest; zero if it has been offsetTaken since
	strayed     lie.Vec3 // the sum of the updates of that, since a fix
}

// mark is a moment of the drive.
type mark struct {
	time      time.Duration
	travelled lie.Vec3
}

// advance moves the mark to the present, and returns the time and the way since.
func (m *mark) advance(b *bank.Bank) (seconds float64, travel lie.Vec3) {
	if m.time != 0 {
		seconds, travel = (b.Now.Time - m.time).Seconds(), b.Travelled.Sub(m.travelled)
	}
	*m = mark{b.Now.Time, b.Travelled}
	return seconds, travel
}
