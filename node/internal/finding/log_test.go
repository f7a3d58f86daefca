package finding

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

var example = &Problem{Code: "example", Level: Warning, Cause: "is %d off", Cure: "see GROUP.sigma, or set SETTING"}

func TestEachFindingIsAnnouncedOnceForEachTopic(t *testing.T) {
	var announced []Finding
	log := NewLog(new(clock.Clock), func(f Finding) { announced = append(announced, f) })
	a, b := log.Reporter("/a", "wheels", new(0)), log.Reporter("/b", "", new(0))
	a.ReportWith(example, "x:=1", 3)
	a.ReportWith(example, "x:=2", 4)
	if !a.Reported(example) || b.Reported(example) {
		t.Error("the topics are mixed up")
	}
	b.Report(example, 5)
	if len(announced) != 2 || len(log.All()) != 2 {
		t.Fatalf("announced %+v", announced)
	}
	if f := announced[0]; f.Cause != "is 3 off" || f.Cure != "see wheels.sigma, or set x to 1" || f.Settings[0] != "x:=1" {
		t.Errorf("announced %+v", f)
	}
	if f := log.All()[0]; f.Cause != "is 4 off" || f.Cure != "see wheels.sigma, or set x to 2" || f.Settings[0] != "x:=2" {
		t.Errorf("kept %+v", f)
	}
}

func TestRulesCountFromTheLatestReport(t *testing.T) {
	var c clock.Clock
	log := NewLog(&c, func(Finding) {})
	used := 0
	r := log.Reporter("/a", "", &used)
	c.Tick(time.Second)
	r.Report(example, 1)
	c.Tick(31 * time.Second)
	used = 10
	r.Report(example, 1)

	f := &log.All()[0]
	if !ForAMinute(f, Evidence{Elapsed: 89 * time.Second}) || ForAMinute(f, Evidence{Elapsed: 90 * time.Second}) {
		t.Error("an event does not hold for a minute")
	}
	if !UntilUsed(f, Evidence{Used: 11}) || UntilUsed(f, Evidence{Used: 12}) {
		t.Error("a fault does not hold until messages are used")
	}
	if !f.Holds(Evidence{Elapsed: time.Hour, Used: 1000}) {
		t.Error("a finding without a rule has passed")
	}
}

func TestWhileFollowsItsCondition(t *testing.T) {
	log := NewLog(new(clock.Clock), func(Finding) {})
	r := log.Reporter("/a", "", new(0))
	var faulty bool
	r.Report(example.While(func() bool { return faulty }), 1)
	for _, faulty = range []bool{true, false} {
		if log.All()[0].Holds(Evidence{}) != faulty || example.Holds != nil {
			t.Errorf("it does not follow %v", faulty)
		}
	}
}
