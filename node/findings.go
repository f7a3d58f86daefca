package node

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Finding is something amiss with an input. Each is made once.
type Finding struct {
	Code  string `json:"code"`  // stable; docs/troubleshooting.md has an entry for each
	Level Level  `json:"level"` // Info if the node copes with it
	Topic string `json:"topic"`
	Cause string `json:"cause"`
	Cure  string `json:"cure"`
	// Setting is the cure as name:=value, if a parameter can give it.
	Setting string `json:"setting,omitempty"`

	last time.Duration // when it was last seen
	used int           // the input's count then
}

// String returns the finding as it is logged.
func (f Finding) String() string {
	return fmt.Sprintf("%s: %s; %s [%s]", f.Topic, f.Cause, f.Cure, f.Code)
}

// MarshalText gives "info" or "warning".
func (l Level) MarshalText() ([]byte, error) {
	if l == Warning {
		return []byte("warning"), nil
	}
	return []byte("info"), nil
}

func (n *Node) findingAt(in *input, p *problem) int {
	return slices.IndexFunc(n.findings, func(f Finding) bool { return f.Code == p.code && f.Topic == in.Topic })
}

// reported spares a caller on the path of every message the work of a report that would be dropped.
func (n *Node) reported(in *input, p *problem) bool { return n.findingAt(in, p) >= 0 }

// report is the one way in which the node tells of a fault. The details fill in the cause.
func (n *Node) report(in *input, p *problem, details ...any) { n.reportWith(in, p, "", details...) }

// reportWith adds the parameter assignment that cures the fault.
func (n *Node) reportWith(in *input, p *problem, setting string, details ...any) {
	if at := n.findingAt(in, p); at >= 0 {
		n.findings[at].last, n.findings[at].used = n.clock.elapsed, in.used
		return
	}
	cure := strings.NewReplacer("GROUP", in.group, "SETTING", strings.Replace(setting, ":=", " to ", 1)).Replace(p.cure)
	f := Finding{p.code, p.level, in.Topic, fmt.Sprintf(p.cause, details...), cure, setting, n.clock.elapsed, in.used}
	n.findings = append(n.findings, f)
	n.log(f.Level, f.String())
}
