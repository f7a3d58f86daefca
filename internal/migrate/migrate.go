// Package migrate turns robot_localization's parameter files into one for ct_eskf.
//
// It reads the files into blocks, gathers those into robot_localization's nodes, and lets each part of
// the translation take the settings that it knows. Whatever none has taken is listed as dropped.
package migrate

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/node"
)

// Result is a migrated parameter file.
type Result struct {
	Text string
	// Checks are what the old files cannot settle. Text has them too, as comments.
	Checks []string
}

// Files migrates the parameter files of one robot. Where two set one node's parameter, the later wins.
func Files(paths ...string) (Result, error) {
	var blocks []*block
	for _, path := range paths {
		found, err := readBlocks(path)
		if err != nil {
			return Result{}, err
		}
		blocks = append(blocks, found...)
	}
	old, err := gather(blocks)
	if err != nil {
		return Result{}, err
	}
	m := &migration{stack: old, params: node.DefaultParams()}
	m.sensors()
	m.datum()
	m.output()
	m.frames()
	m.transforms()
	if m.err != nil {
		return Result{}, m.err
	}
	if err := m.params.Check(); err != nil {
		return Result{}, fmt.Errorf("the migrated parameters would be refused: %w", err)
	}
	return Result{m.text(), m.checks}, nil
}

// migration is the work in hand. It keeps the first error, so that its steps read as a list.
type migration struct {
	*stack
	params  node.Params // has accepted every entry
	entries []entry
	checks  []string
	hasGNSS bool
	err     error
}

// entry is one parameter of the new file.
type entry struct {
	name, value string
	why         string // where it comes from
}

// set adds a parameter, whose value is in YAML. The settings that it comes from may be nil.
func (m *migration) set(name, value, why string, from ...*setting) {
	err := m.params.Set(name, value)
	for _, s := range from {
		if s != nil && err != nil {
			m.fail(s, "cannot be carried over: %v", err)
		} else if s != nil {
			s.carried = true
		}
	}
	if m.err == nil {
		m.err = err
	}
	m.entries = append(m.entries, entry{name, m.params.Get(name), why})
}

func (m *migration) check(format string, args ...any) {
	m.checks = append(m.checks, fmt.Sprintf(format, args...))
}

func (m *migration) fail(s *setting, format string, args ...any) {
	if m.err == nil {
		m.err = fmt.Errorf("%s: %s %s", s.place, s.key, fmt.Sprintf(format, args...))
	}
}
