package clock

import (
	"testing"
	"time"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func TestTickReportsOnceASecond(t *testing.T) {
	var c Clock
	checks := 0
	for now := time.Hour; now < time.Hour+3*time.Second; now += 100 * time.Millisecond {
		if c.Tick(now) {
			checks++
		}
	}
	if checks != 3 {
		t.Errorf("got %d checks", checks)
	}
}

func TestElapsedTimeNeverGoesBack(t *testing.T) {
	var c Clock
	for _, s := range []float64{100, 102, 50, 51} {
		c.Tick(Seconds(s))
	}
	if c.Now() != 51*time.Second || c.Elapsed() != 3*time.Second {
		t.Errorf("got %+v", c)
	}
}

func TestSimulatedTimeReplacesTheTransports(t *testing.T) {
	var c Clock
	c.Tick(Seconds(100))
	c.Simulate(Seconds(500))
	c.Tick(Seconds(110))
	c.Simulate(Seconds(501))
	if c.Now() != 501*time.Second || c.Elapsed() != time.Second || c.Uptime() != 10*time.Second {
		t.Errorf("got %+v", c)
	}
}
