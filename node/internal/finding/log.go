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
	Group              string   // of the input, since two may share a topic
	Settings           []string // the cure as name:=value, if parameters can give it

	part               string // as in its Reporter
	symptom, explained bool

	holds  Rule
	raised time.Duration // when it last was, as elapsed time
	used   int           // the input's count then
}

// Holds reports whether the fault has yet to pass.
func (f *Finding) Holds(now Evidence) bool {
	return !f.explained && (f.holds == nil || f.holds(f, now))
}

// Lapses reports whether it passes with time alone. Its fault is then known to last only while it is being raised.
func (f *Finding) Lapses(now Evidence) bool {
	if !f.Holds(now) {
		return false
	}
	now.Elapsed += time.Hour
	return !f.Holds(now)
}

// Key tells one finding from all others.
type Key struct{ code, topic, part string }

// Key returns the finding's.
func (f *Finding) Key() Key { return Key{f.Code, f.Topic, f.part} }

// Log keeps one finding for each problem and topic, with its latest figures.
type Log struct {
	clock    *clock.Clock
	announce func(Finding)
	findings []Finding
	// Suspicious keeps symptoms from being raised while their cause is being found.
	Suspicious bool
	// Blamed is a topic whose symptoms have their cause named already.
	Blamed string
	// OnRaise, if set, is called for every report, with the elapsed time at which its fault began.
	OnRaise func(f *Finding, onset time.Duration)
}

// NewLog returns a log that announces each finding once, when it is first raised.
func NewLog(c *clock.Clock, announce func(Finding)) *Log { return &Log{clock: c, announce: announce} }

// All returns the findings, oldest first. The caller must not change them.
func (l *Log) All() []Finding { return l.findings }

// Find returns a finding, or nil if it has been withdrawn.
func (l *Log) Find(key Key) *Finding {
	for i := range l.findings {
		if l.findings[i].Key() == key {
			return &l.findings[i]
		}
	}
	return nil
}

// ExplainSymptoms clears them all, as their cause has been named.
func (l *Log) ExplainSymptoms() {
	for i := range l.findings {
		l.findings[i].explained = l.findings[i].symptom
	}
}

// Reporter raises findings about one topic.
type Reporter struct {
	log          *Log
	topic, group string
	part         string // of the topic's messages, if the findings are not about the whole
	used         *int
	pending      []pending
}

// pending is a problem that has yet to last for its Delay.
type pending struct {
	code        string
	first, last time.Duration
}

// Reporter returns the reporter for a topic, given its parameter group and its count of used messages.
func (l *Log) Reporter(topic, group string, used *int) Reporter {
	return Reporter{log: l, topic: topic, group: group, used: used}
}

// Redirect has later findings name another topic, and a part of its messages unless that is empty.
func (r *Reporter) Redirect(topic, part string) { r.topic, r.part = topic, part }

func (r *Reporter) index(p *Problem) int {
	for i := range r.log.findings {
		if f := &r.log.findings[i]; f.Code == p.Code && f.Topic == r.topic && f.part == r.part {
			return i
		}
	}
	return -1
}

// Reported spares a caller on the path of every message the allocations of a report that would be dropped.
func (r *Reporter) Reported(p *Problem) bool { return r.index(p) >= 0 }

// Offers reports whether a problem has been raised with just this cure.
func (r *Reporter) Offers(p *Problem, settings []string) bool {
	at := r.index(p)
	return at >= 0 && slices.Equal(r.log.findings[at].Settings, settings)
}

// Withdraw forgets a finding that has proved wrong, so that a better one is announced.
func (r *Reporter) Withdraw(p *Problem) {
	if at := r.index(p); at >= 0 {
		r.log.findings = slices.Delete(r.log.findings, at, at+1)
	}
}

// Report raises a problem. The details fill in its cause. Raising it again brings them up to date, and is not announced.
func (r *Reporter) Report(p *Problem, details ...any) { r.ReportAll(p, nil, details...) }

// ReportWith adds the parameter assignment that cures the fault.
func (r *Reporter) ReportWith(p *Problem, setting string, details ...any) {
	r.ReportAll(p, []string{setting}, details...)
}

// ReportAll is for a cure that takes any number of assignments.
func (r *Reporter) ReportAll(p *Problem, settings []string, details ...any) {
	l := r.log
	if p.Symptom && (l.Suspicious || l.Blamed == r.topic) || !r.hasLasted(p) {
		return
	}
	f := Finding{
		Code:     p.Code,
		Level:    p.Level,
		Topic:    r.topic,
		Group:    r.group,
		Cause:    p.Cause,
		Cure:     strings.ReplaceAll(p.Cure, "GROUP", r.group),
		Settings: settings,
		part:     r.part,
		symptom:  p.Symptom,
		holds:    p.Holds,
		raised:   l.clock.Elapsed(),
		used:     *r.used,
	}
	if len(details) > 0 {
		f.Cause = fmt.Sprintf(p.Cause, details...)
	}
	if r.part != "" {
		f.Cause = r.part + ": " + f.Cause
	}
	if len(settings) == 0 {
		f.Cure = strings.TrimSuffix(f.Cure, ", or set SETTING")
	}
	f.Cure = strings.ReplaceAll(f.Cure, "SETTING", strings.ReplaceAll(strings.Join(settings, " and "), ":=", " to "))
	onset, at := f.raised-p.lasted, r.index(p)
	if at >= 0 {
		l.findings[at] = f
	} else {
		onset -= p.Delay
		at, l.findings = len(l.findings), append(l.findings, f)
		l.announce(f)
	}
	if l.OnRaise != nil {
		l.OnRaise(&l.findings[at], onset)
	}
}

func (r *Reporter) hasLasted(p *Problem) bool {
	if p.Delay == 0 || r.Reported(p) {
		return true
	}
	now := r.log.clock.Elapsed()
	at := slices.IndexFunc(r.pending, func(q pending) bool { return q.code == p.Code })
	if at < 0 {
		r.pending = append(r.pending, pending{p.Code, now, now})
		return false
	}
	q := &r.pending[at]
	if now-q.last > renewal {
		q.first = now
	}
	q.last = now
	return now-q.first >= p.Delay
}
