package imu

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Window sums up the last few ticks, for stop detection.
type Window struct {
	Full  bool
	Rate  lie.Vec3 // mean of the gyro over the tick in the middle
	Force lie.Vec3 // mean of the accelerometer
	// The ranges are how far the ticks' means stray from their own mean.
	RateRange, ForceRange float64
	// Vibration is the RMS of the accelerometer's second difference, which smooth motion does not reach.
	Vibration float64
}

const (
	tickSpacing = 0.095 // s; just under a tenth, so that jitter does not skip a sample
	windowTicks = 8     // long enough to hold a vehicle's rocking on its springs
)

// tick holds sums while it is being filled, and then means.
type tick struct {
	ins.Reading
	vibration2, count, duration float64
}

type windowMaker struct {
	ticks  [windowTicks]tick
	count  int
	open   tick
	change lie.Vec3 // of the accelerometer in the last step
}

// add returns the length of the tick that the reading completes, or zero.
func (w *windowMaker) add(r ins.Reading, change lie.Vec3, dt float64) float64 {
	bend := change.Sub(w.change)
	w.change = change
	t := &w.open
	t.Gyro = t.Gyro.Add(r.Gyro)
	t.Accel = t.Accel.Add(r.Accel)
	t.vibration2 += bend.Dot(bend)
	t.count++
	t.duration += dt
	if t.duration < tickSpacing {
		return 0
	}
	mean := ins.Reading{Gyro: t.Gyro.Scale(1 / t.count), Accel: t.Accel.Scale(1 / t.count)}
	w.ticks[w.count%windowTicks] = tick{Reading: mean, vibration2: t.vibration2 / t.count}
	w.count++
	duration := t.duration
	*t = tick{}
	return duration
}

func (w *windowMaker) window() Window {
	middle := &w.ticks[(w.count+windowTicks/2)%windowTicks]
	out := Window{Full: w.count >= windowTicks, Rate: middle.Gyro}
	var rate lie.Vec3
	var vibration2 float64
	for i := range w.ticks {
		t := &w.ticks[i]
		rate = rate.Add(t.Gyro.Scale(1.0 / windowTicks))
		out.Force = out.Force.Add(t.Accel.Scale(1.0 / windowTicks))
		vibration2 += t.vibration2 / windowTicks
	}
	for i := range w.ticks {
		out.RateRange = max(out.RateRange, w.ticks[i].Gyro.Sub(rate).Norm())
		out.ForceRange = max(out.ForceRange, w.ticks[i].Accel.Sub(out.Force).Norm())
	}
	out.Vibration = math.Sqrt(vibration2)
	return out
}
