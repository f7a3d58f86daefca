// Package finding is how every part tells of a fault. A part declares a Problem beside the code that
// detects it, and raises it through the Reporter of the topic at fault. The Log keeps what has been raised.
//
// It knows no problem of its own, and touches nothing but its Log.
package finding

import (
	"cmp"
	"time"
)

// Level is the weight of a finding or a log line.
type Level int

// The levels.
const (
	Info Level = iota // the node copes with it
	Warning
)

// Problem is a kind of finding.
type Problem struct {
	// Code is stable, and docs/troubleshooting.md has an entry for each.
	Code  string
	Level Level
	// Cause is a format for the details of a report.
	Cause string
	// In Cure, GROUP stands for the input's parameter group, and SETTING for the parameters and values that fix it.
	Cure string
	// Holds says whether it still holds. Without it, the finding never clears.
	Holds Rule
	// Delay is how long it must keep being raised before it counts, since a value that is being learned may overshoot.
	Delay time.Duration
	// Symptom says that a mistake in any other sensor can cause it.
	Symptom bool

	lasted time.Duration // before it is raised
}

// Rule says whether a finding still holds.
type Rule func(f *Finding, now Evidence) bool

// Evidence is the present state of the input that a finding is about.
type Evidence struct {
	Elapsed     time.Duration
	Used        int  // messages so far
	HasMessages bool // it has sent something
	Missing     bool // it has sent nothing, and nothing substitutes for it
	Silent      bool // for longer than its timeout
	Mounted     bool // TF has its frame
	Disagrees   bool // it is not being fused with the others
}

// UntilUsed is the rule for a fault that keeps an input's messages from being used.
func UntilUsed(f *Finding, now Evidence) bool {
	return now.Used <= f.used+1 // the sample that was being judged may still count
}

// ForAMinute is the rule for an event. That is long enough for a person to see it in the diagnostics.
func ForAMinute(f *Finding, now Evidence) bool { return now.Elapsed-f.raised < time.Minute }

// WhileRenewed is the rule for a problem that is raised each second for as long as it lasts.
func WhileRenewed(f *Finding, now Evidence) bool { return now.Elapsed-f.raised < renewal }

// renewal spans a few of the checks, which run once a second.
const renewal = 3 * time.Second

// Cured returns the problem with a cure that fits one kind of sensor better, unless that is empty.
func (p Problem) Cured(cure string) *Problem {
	p.Cure = cmp.Or(cure, p.Cure)
	return &p
}

// Lasted returns the problem of a fault that is known to have begun some time ago, which dates its event.
func (p Problem) Lasted(d time.Duration) *Problem {
	p.lasted = d
	return &p
}

// While returns the problem with a rule that depends on the state of the part that raises it.
func (p Problem) While(holds func() bool) *Problem {
	p.Holds = func(*Finding, Evidence) bool { return holds() }
	return &p
}
