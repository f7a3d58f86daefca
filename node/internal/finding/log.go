package finding

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/node/internal/clock"
)

// Finding is a problem that a topic has had.
type Finding struct {
	Code               string
	Level              Level
	Topic, Cause, Cure string
	Setting            string // the cure as name:=value, if a parameter can give it

	holds  Rule
	raised time.Duration // when it last was, as elapsed time
	used   int           // the input's count then
}

// Holds reports whether the fault has yet to pass.
func (f *Finding) Holds(now Evidence) bool { return f.holds == nil || f.holds(f, now) }

// Log keeps one finding for each problem and topic.
type Log struct {
	clock    *clock.Clock
	announce func(Finding)
	findings []Finding
}

// NewLog returns a log that announces each finding once, when it is first raised.
func NewLog(c *clock.Clock, announce func(Finding)) *Log { return &Log{clock: c, announce: announce} }

// All returns the findings, oldest first. The caller must not change them.
func (l *Log) All() []Finding { return l.findings }

// Reporter raises findings about one topic.
type Reporter struct {
	log          *Log
	topic, group string
	used         *int
}

// Reporter returns the reporter for a topic, given its parameter group and its count of used messages.
func (l *Log) Reporter(topic, group string, used *int) Reporter {
	return Reporter{log: l, topic: topic, group: group, used: used}
}

func (r *Reporter) index(p *Problem) int {
	return slices.IndexFunc(r.log.findings, func(f Finding) bool { return f.Code == p.Code && f.Topic == r.topic })
}

// Reported spares a caller on the path of every message the allocations of a report that would be dropped.
func (r *Reporter) Reported(p *Problem) bool { return r.index(p) >= 0 }

// Report raises a problem. The details fill in its cause. Raising it again only renews it.
func (r *Reporter) Report(p *Problem, details ...any) { r.ReportWith(p, "", details...) }

// ReportWith adds the parameter assignment that cures the fault.
func (r *Reporter) ReportWith(p *Problem, setting string, details ...any) {
	l := r.log
	if at := r.index(p); at >= 0 {
		l.findings[at].raised = l.clock.Elapsed()
		l.findings[at].used = *r.used
		return
	}
	blanks := strings.NewReplacer("GROUP", r.group, "SETTING", strings.Replace(setting, ":=", " to ", 1))
	f := Finding{
		Code:    p.Code,
		Level:   p.Level,
		Topic:   r.topic,
		Cause:   fmt.Sprintf(p.Cause, details...),
		Cure:    blanks.Replace(p.Cure),
		Setting: setting,
		holds:   p.Holds,
		raised:  l.clock.Elapsed(),
		used:    *r.used,
	}
	l.findings = append(l.findings, f)
	l.announce(f)
}
