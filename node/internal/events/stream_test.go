package events

import (
	"math/rand/v2"
	"testing"
	"time"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func TestTheStreamIsBoundedAndKeepsWhatGoesOn(t *testing.T) {
	s := newStream(func(*Event) {})
	s.begin(Event{Code: "lasting"})
	early := s.snapshot(time.Second)
	for i := range 2 * mostRecords {
		s.note(Event{Elapsed: time.Duration(i + 1)})
	}
	all := s.snapshot(time.Hour).Events()
	if len(s.records) > mostRecords || all[0].Code != "lasting" || all[0].Duration != time.Hour || all[len(all)-1].ID != 2*mostRecords+1 {
		t.Errorf("%d records, from %+v to %+v", len(s.records), all[0], all[len(all)-1])
	}
	if then := early.Events(); len(then) != 1 || then[0].Duration != time.Second {
		t.Errorf("an earlier snapshot has become %+v", then)
	}
}

func TestCUSUMPassesNoiseAndDatesAStep(t *testing.T) {
	const step, period = 100_000, 100 * time.Millisecond
	noise := rand.New(rand.NewPCG(1, 2))
	var c cusum
	for i := range step {
		if c.add(noise.NormFloat64(), time.Duration(i)*period); c.peak >= biasThreshold {
			t.Fatalf("noise set it off after %d values", i)
		}
	}
	for i := step; i < step+50; i++ {
		c.add(1.5+noise.NormFloat64(), time.Duration(i)*period)
	}
	if off := c.since - step*period; c.peak < biasThreshold || off.Abs() > time.Second {
		t.Errorf("it has %+v, which is %v off", c, off)
	}
}
