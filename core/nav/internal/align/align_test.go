package align

import (
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func started(rpy lie.Vec3) (*Aligner, *bank.Bank) {
	a, b := new(Aligner), new(bank.Bank)
	b.Reset(states.Layout{}, 1)
	b.Now.Smooth.Accel = lie.FromRPY(rpy).ApplyT(lie.Vec3{Z: 9.8})
	a.Start(b, Prior{})
	return a, b
}

func rpyOf(h *bank.Hypothesis) lie.Vec3 { return Nowhere.Axes.T().Mul(h.Attitude).RPY() }

func TestStartLevelsFromTheAccelerometer(t *testing.T) {
	_, b := started(lie.Vec3{X: 2.5, Y: -0.7, Z: 1})
	check.NearVec(t, "roll, pitch and yaw", rpyOf(&b.Hypotheses[0]), lie.Vec3{X: 2.5, Y: -0.7}, 1e-12)
}

func TestSearchGoesAllRoundAndEndsOnTheEvidence(t *testing.T) {
	a, b := started(lie.Vec3{X: 0.3})
	compass := &aiding.Source{Measures: aiding.Yaw}
	a.Tie(b, nil, &aiding.Measurement{Source: compass})
	for i := range b.Hypotheses {
		h := &b.Hypotheses[i]
		check.Near(t, "yaw", math.Remainder(rpyOf(h).Z-float64(i)*math.Pi/4, 2*math.Pi), 0, 1e-9)
		states.SetYawSigma(&h.Filter, 0.01, lie.Vec3{}, lie.Vec3{})
	}
	a.NoteUsed(&aiding.Measurement{Source: compass}, 0.1, 0)
	if a.SeekHeading(b, Situation{}); a.Aligned {
		t.Error("it chose among equals")
	}
	b.Hypotheses[2].Evidence = 50
	if a.SeekHeading(b, Situation{}); !a.Aligned || b.Searching() {
		t.Error("it went on searching")
	}
	check.NearVec(t, "the winner", rpyOf(&b.Hypotheses[0]), lie.Vec3{X: 0.3, Z: math.Pi / 2}, 1e-9)
}

func TestForwardIsPreferredOnlyAmongNearEquals(t *testing.T) {
	for _, c := range []struct {
		reverseEvidence float64
		rolls, forward  bool
	}{{0, true, true}, {0, false, false}, {10, true, false}} {
		b := &bank.Bank{Hypotheses: make([]bank.Hypothesis, 2)}
		for i, speed := range []float64{-0.2, 0.2} {
			b.Hypotheses[i].Attitude, b.Hypotheses[i].Velocity = lie.Identity(), lie.Vec3{X: speed}
		}
		b.Hypotheses[0].Evidence = c.reverseEvidence
		if new(Aligner).rank(b, c.rolls); b.Best().Velocity.X > 0 != c.forward {
			t.Errorf("%+v: the best moves at %v", c, b.Best().Velocity)
		}
	}
}

func TestALooseCompassGivesTheFirstGuessAndNoEvidence(t *testing.T) {
	a, b := started(lie.Vec3{})
	a.Tie(b, nil, &aiding.Measurement{Source: aiding.Sources[1]})
	if a.ScreenCompass(b, &aiding.Inputs{CompassMiss: states.Constant{Value: 2, Sigma: 1}}, nil) {
		t.Error("its bearing is to be fused")
	}
	b.Hypotheses[3].Evidence = 4
	a.rank(b, false)
	check.Near(t, "yaw, against weak evidence", rpyOf(&b.Hypotheses[0]).Z, 2, 1e-9)
	b.Hypotheses[4].Evidence = 11
	a.rank(b, false)
	check.Near(t, "yaw, against strong evidence", rpyOf(&b.Hypotheses[0]).Z, 2-math.Pi, 1e-9)
}
