// Package ulog parses PX4's ULog files.
package ulog

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

const (
	headerSize = 16
	headSize   = 3 // of a record: its size and its letter
	idSize     = 2
	flagsSize  = 40
)

var magic = []byte("ULog\x01\x12\x35")

// Recognises reports whether a file starts as a ULog does.
func Recognises(head []byte) bool { return bytes.HasPrefix(head, magic) }

// subscription is a topic that is bound to an id.
type subscription struct {
	layout *layout
	decode decoder // nil for a topic that is of no use
}

type parser struct {
	emit          func(*reading.Reading)
	formats       formats
	subscriptions []subscription // by id
	facts         reading.Facts
	current       reading.Reading

	antenna, imu lie.Vec3 // by the parameters
	statedArm    [reading.MaxInstances]bool

	skipped, orphans, dropped, cut int64
}

// Scan gives emit each reading, in the file's order. It ends early once stopped returns an error.
func Scan(file *io.SectionReader, emit func(*reading.Reading), stopped func() error) (reading.Facts, error) {
	ends, err := sectionEnds(file)
	if err != nil {
		return reading.Facts{}, err
	}
	p := parser{emit: emit, formats: newFormats()}
	start := int64(headerSize)
	for _, end := range ends {
		// Appending may overwrite the end of a record, so only the last section's cut counts.
		if p.cut, err = p.scanSection(io.NewSectionReader(file, start, end-start), stopped); err != nil {
			return reading.Facts{}, err
		}
		start = end
	}
	return p.finish(), nil
}

// sectionEnds reads the flags, and returns where each run of records ends.
func sectionEnds(file *io.SectionReader) ([]int64, error) {
	const appended = 1
	var first [headSize + flagsSize]byte
	var ends []int64
	if n, _ := file.ReadAt(first[:], headerSize); n == len(first) && first[2] == 'B' {
		flags := first[headSize:]
		incompatible := binary.LittleEndian.Uint64(flags[8:])
		if incompatible&^appended != 0 {
			return nil, errors.New("it uses a feature of ULog that this version cannot read; export it as tables with pyulog's ulog2csv")
		}
		last := int64(headerSize)
		for i := 16; incompatible == appended && i < flagsSize; i += 8 {
			if offset := int64(binary.LittleEndian.Uint64(flags[i:])); offset > last && offset < file.Size() {
				ends, last = append(ends, offset), offset
			}
		}
	}
	return append(ends, max(file.Size(), headerSize)), nil
}

func (p *parser) handle(letter byte, body []byte) error {
	switch letter {
	case 'D':
		if s := p.subscription(body); s.layout == nil {
			p.orphans++
		} else if s.decode != nil {
			s.decode(body[idSize:])
		}
	case 'F':
		return p.formats.define(string(body))
	case 'A':
		return p.subscribe(body[0], int(binary.LittleEndian.Uint16(body[1:])), string(body[1+idSize:]))
	case 'P':
		p.parameter(body)
	case 'O':
		p.dropped += int64(binary.LittleEndian.Uint16(body))
	}
	return nil
}

func (p *parser) subscription(data []byte) subscription {
	if id := int(binary.LittleEndian.Uint16(data)); id < len(p.subscriptions) {
		return p.subscriptions[id]
	}
	return subscription{}
}

func (p *parser) subscribe(instance uint8, id int, topic string) error {
	l, err := p.formats.resolve(topic, 0)
	if errors.Is(err, reading.ErrLimit) {
		return err
	}
	if missing := id + 1 - len(p.subscriptions); missing > 0 {
		p.subscriptions = append(p.subscriptions, make([]subscription, missing)...)
	}
	p.subscriptions[id] = subscription{layout: l}
	if l != nil && instance < reading.MaxInstances {
		p.subscriptions[id].decode = p.decoderOf(topic, l, reading.Source{Instance: instance})
	}
	return nil
}

// parameter keeps the last value of a lever arm: one that changes in mid-log was being corrected.
func (p *parser) parameter(body []byte) {
	keyEnd := 1 + int(body[0])
	if len(body) != keyEnd+4 {
		return
	}
	key := string(body[1:keyEnd])
	value := reading.Column{Number: reading.Float32, Offset: keyEnd, Scale: 1}.In(body)
	if axis, ok := strings.CutPrefix(key, "float EKF2_GPS_POS_"); ok && len(axis) == 1 {
		reading.SetAxis(&p.antenna, axis[0], value)
	}
	if axis, ok := strings.CutPrefix(key, "float EKF2_IMU_POS_"); ok && len(axis) == 1 {
		reading.SetAxis(&p.imu, axis[0], value)
	}
}

func (p *parser) finish() reading.Facts {
	for i, stated := range p.statedArm {
		p.facts.IMUs[i] = p.imu
		if !stated {
			p.facts.Antennas[i] = p.antenna
		}
	}
	p.facts.Damaged(p.skipped, "is damaged: %d bytes within it are left out")
	p.facts.Damaged(p.orphans, "is damaged: %d records have no format, and are left out")
	p.facts.Damaged(p.cut, "is cut short: its last %d bytes are left out")
	p.facts.Damaged(p.dropped, "lacks %d ms that the autopilot could not write in time")
	return p.facts
}
