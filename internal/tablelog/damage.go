package tablelog

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"
)

// tally counts some lines.
type tally struct{ count, first int }

func (t *tally) add(line int) { t.count, t.first = t.count+1, cmp.Or(t.first, line) }

type faults struct{ untimed, mistimed, unreadable tally }

func (l *Log) noteDamage(rows rows, f *faults) {
	note := func(how string) {
		if text := l.name + " " + how; !slices.Contains(l.Damage, text) {
			l.Damage = append(l.Damage, text)
		}
	}
	misfits, cut, err := rows.losses()
	for _, loss := range []struct {
		tally
		what string
	}{
		{misfits, "rows with the wrong number of values"}, {f.untimed, "rows with no time"},
		{f.mistimed, "rows whose time is out of order"}, {f.unreadable, "cells that are not numbers"},
	} {
		if loss.count > 0 {
			note(fmt.Sprintf("has %s, which are left out: %d, from line %d on", loss.what, loss.count, loss.first))
		}
	}
	if cut {
		note("is cut short within its last row, which is left out")
	}
	if err != nil {
		note(fmt.Sprintf("cannot be read from line %d on, so only the rows before that are used", rows.Line()))
	}
}

// order holds each row back until the next, since one damaged time would otherwise stretch a table over years.
type order struct {
	pass         func(time.Duration, []byte) error
	held, coming []byte
	heldTime     time.Duration
	heldLine     int           // 0 while none is held
	passed       time.Duration // the latest time that was
	mistimed     tally
}

// mostDisorder is how far a row's time may lie behind that of one before it.
const mostDisorder = 3 * time.Second

func newOrder(columns int, pass func(time.Duration, []byte) error) *order {
	var row []byte
	for range columns {
		row = binary.LittleEndian.AppendUint64(row, math.Float64bits(math.NaN()))
	}
	return &order{pass: pass, held: row, coming: slices.Clone(row)}
}

// next returns the row to fill before add.
func (o *order) next() []byte { return o.coming }

func (o *order) add(t time.Duration, line int) (err error) {
	const longestLead = time.Hour // of a first row, as one that was written before the clock was set
	switch {
	case t < o.passed-mostDisorder:
		o.mistimed.add(line)
		return nil
	case o.heldLine == 0:
	case t < o.heldTime-mostDisorder, o.passed == 0 && t > o.heldTime+longestLead:
		o.mistimed.add(o.heldLine)
	default:
		o.passed = max(o.passed, o.heldTime)
		err = o.pass(o.heldTime, o.held)
	}
	o.held, o.coming, o.heldTime, o.heldLine = o.coming, o.held, t, line
	return err
}

func (o *order) finish() error {
	const longestLoneGap = time.Minute
	switch {
	case o.heldLine == 0:
		return nil
	case o.passed > 0 && o.heldTime > o.passed+longestLoneGap:
		o.mistimed.add(o.heldLine)
		return nil
	}
	return o.pass(o.heldTime, o.held)
}
