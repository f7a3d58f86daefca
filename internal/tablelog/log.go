// Package tablelog reads a table of sensor values as one topic, with a message for each row and a field for each column.
// Of what the columns mean it knows only the time.
package tablelog

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/internal/table"
)

// Log is an open table.
type Log struct {
	Topic      bag.Topic
	Layout     *schema.Layout // of its messages
	Columns    []Column
	Stamp      mapping.Item // the columns that give the time, which is each message's arrival
	Why        string       // those were taken so
	Doubt      string       // about that, if there is any
	Start, End time.Duration
	Damage     []string // what could not be read; it may grow during Read
	// Wanted lists the columns to parse. The others are NaN.
	Wanted []int

	ctx  context.Context
	file io.ReaderAt
	size int64
	name string
	form form

	others []timing      // further ways to read the time
	shift  time.Duration // added to each, to give a time of day its date
}

// Column is one column of a table.
type Column struct {
	Name    string // as the parameters spell it
	Unit    string // as its title gives it, in lower case
	Example string // one of its first cells
}

// ErrNoData marks a file that is no table of values, such as an app's notes beside its sensors' files.
var ErrNoData = errors.New("no data")

// noData adds no words to an error.
type noData struct{ error }

func (noData) Is(target error) bool { return target == ErrNoData }

// Type stands for a table where a topic has its ROS type.
const Type = "table"

// Open reads a table through once, to learn its span. Once ctx ends, so does every Read.
// Of the stamps that the parameters give, the first whose columns are there is used.
func Open(ctx context.Context, path string, given []mapping.Spec) (*Log, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	l := &Log{ctx: ctx, file: file, name: filepath.Base(path)}
	if l.size, err = file.Seek(0, io.SeekEnd); err == nil {
		err = l.open(given)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return l, nil
}

func (l *Log) open(given []mapping.Spec) (err error) {
	if l.form, l.Columns, err = l.findForm(given); err != nil {
		return err
	}
	var definition strings.Builder
	for _, c := range l.Columns {
		definition.WriteString("float64 " + c.Name + "\n")
	}
	if l.Layout, err = schema.NewLayout("table/Row", schema.Definition{Text: definition.String(), ROS1: true}); err != nil {
		return fmt.Errorf("it is over the limit of %d columns; give a table with a row for each time", schema.MaxFields)
	}
	l.Topic = bag.Topic{Name: l.name, Type: Type}
	if err := l.findStamp(given); err != nil {
		return err
	}
	return l.findSpan()
}

func (l *Log) findSpan() error {
	rows := 0
	l.End, l.Damage = 0, nil
	err := l.Read([]bag.Topic{l.Topic}, func(m bag.Message) error {
		if rows++; rows == 1 {
			l.Start = m.Arrival
		}
		l.End = max(l.End, m.Arrival)
		return nil
	})
	if err == nil && rows == 0 {
		err = fmt.Errorf("no row has a time in %s; name another column as the stamp", l.Stamp)
	}
	return err
}

// Close releases the file.
func (l *Log) Close() error {
	if file, ok := l.file.(io.Closer); ok {
		return file.Close()
	}
	return nil
}

// Read visits the rows, if their topic is among those asked for. It stops at visit's first error, and returns it.
func (l *Log) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	index := -1
	for i, topic := range topics {
		if topic == l.Topic {
			index = i
		}
	}
	if index < 0 {
		return nil
	}
	rows, clock := l.form.rows(l.section()), newClock(l.Stamp, l.Layout)
	order := newOrder(len(l.Columns), func(t time.Duration, data []byte) error {
		return visit(bag.Message{Topic: index, Arrival: t + l.shift, Data: data})
	})
	var faults faults
	for count := 0; rows.Next(); count++ {
		t, timed := clock.timeOf(rows)
		if !timed {
			faults.untimed.add(rows.Line())
			continue
		}
		if err := l.parse(rows, order.next(), &faults); err != nil {
			return err
		}
		if err := order.add(t, rows.Line()); err != nil {
			return err
		}
		if count%1024 == 0 && l.ctx.Err() != nil {
			return l.ctx.Err()
		}
	}
	err := order.finish()
	faults.mistimed = order.mistimed
	l.noteDamage(rows, &faults)
	return err
}

func (l *Log) section() io.Reader { return io.NewSectionReader(l.file, 0, l.size) }

func (l *Log) parse(rows rows, into []byte, faults *faults) error {
	for _, column := range l.Wanted {
		value, err := rows.Number(column)
		if errors.Is(err, table.ErrMixedMarks) {
			return fmt.Errorf("%s:%d: %s is %q, %w", l.name, rows.Line(), l.Columns[column].Name, rows.Cell(column), err)
		}
		if err != nil {
			if value = wordValue(rows.Cell(column)); math.IsNaN(value) {
				faults.unreadable.add(rows.Line())
			}
		}
		binary.LittleEndian.PutUint64(into[8*column:], math.Float64bits(value))
	}
	return nil
}

// wordValue reads a truth value, and a hemisphere's letter as its code.
func wordValue(cell string) float64 {
	switch word := strings.ToUpper(cell); word {
	case "TRUE":
		return 1
	case "FALSE":
		return 0
	case "N", "E", "S", "W":
		return float64(word[0])
	}
	return math.NaN()
}
