package replay

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestACureIsBorneOutOnlyByTheRestOfTheDrive(t *testing.T) {
	for name, c := range map[string]struct {
		seconds, miss   float64
		exact, borneOut bool
	}{
		"a factor that predicts better":        {100, 0.9, false, true},
		"a factor that changes nothing":        {100, 1, false, false},
		"a sign that changes nothing":          {100, 1, true, true},
		"a sign that predicts worse":           {100, 1.1, true, false},
		"a slight gain, over a few seconds":    {3, 0.9, true, false},
		"a large one":                          {3, 0.2, true, true},
		"one that came with the last messages": {0, 0.2, true, false},
	} {
		h := HeldOut{Seconds: c.seconds, Before: Merit{FixMiss: 1}, After: Merit{FixMiss: c.miss}}
		if h.judge(c.exact) != c.borneOut {
			t.Errorf("%s: borne out is %v", name, !c.borneOut)
		}
	}
}

func TestWhatIsHeldOutBeginsWithTheCuresFirstOffer(t *testing.T) {
	var run trial
	for i, setting := range []string{"", "imu.gyro_axes:=lfu", "imu.gyro_scale:=2", "imu.gyro_scale:=0.6", "imu.gyro_scale:=0.52", "imu.gyro_scale:=0.5"} {
		run.noteSecond(time.Duration(i)*time.Second, node.Status{Findings: []node.Finding{{Code: "wrong-scale", Setting: setting}}})
		run.noteMiss(float64(i))
	}
	offer := run.offerFor("wrong-scale", "")
	if offer.settings[0] != "imu.gyro_scale:=0.6" || offer.since.from != 3*time.Second {
		t.Errorf("got %v from %v", offer.settings, offer.since.from)
	}
	check.Near(t, "mean of the misses 3, 4 and 5, without the worst twentieth", offer.since.merit(new(node.Status)).FixMiss, (3+4+0.85*5)/2.85, 0.05)
}
