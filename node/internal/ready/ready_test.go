package ready

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

// follow judges ten minutes of a position's sigma against a limit of 1 m.
func follow(t *testing.T, sigma func(seconds float64) float64) (changes int, ready bool) {
	m := New(Config{
		Params: &Params{PositionSigma: 1, YawSigma: 0.1}, Clock: new(clock.Clock),
		IMUFault: func() string { return "" }, OnChange: func() { changes++ }, OnMessage: func(string) {},
	})
	for now := time.Duration(0); now < 10*time.Minute; now += 100 * time.Millisecond {
		e, s := nav.Estimate{Time: now}, sigma(now.Seconds())
		e.Pose.Linear = lie.Diag(lie.Vec3{X: s * s})
		if m.Judge(&e, true) && s > 1 {
			t.Fatalf("ready at %v m", s)
		}
	}
	return changes, m.Ready()
}

func TestASigmaThatSawsAcrossTheLimitIsNeverReady(t *testing.T) {
	changes, _ := follow(t, func(s float64) float64 { return 0.85 + 0.3*math.Mod(s, 1) })
	check.Near(t, "changes", float64(changes), 0, 0)
}

func TestADeepSawFlickersOnceAtMost(t *testing.T) {
	changes, _ := follow(t, func(s float64) float64 { return 0.2 + math.Mod(s, 1) })
	check.Below(t, "changes", float64(changes), 3)
}

func TestASigmaThatHoversAtTheLimitDoesNotFlicker(t *testing.T) {
	changes, _ := follow(t, func(s float64) float64 { return 0.99 + 0.05*math.Sin(s/3) })
	check.Below(t, "changes", float64(changes), 3)
}

func TestASigmaJustUnderTheLimitIsReadyInTheEnd(t *testing.T) {
	changes, ready := follow(t, func(s float64) float64 {
		if s > 100 && s < 101 {
			return 2
		}
		return 0.95
	})
	if changes != 3 || !ready {
		t.Errorf("%d changes, and ready is %v", changes, ready)
	}
}
