// Package dataflash parses ArduPilot's binary logs.
//
// The format bounds itself: 256 ids, records of up to 255 bytes, and no nesting.
package dataflash

import (
	"bytes"
	"io"
	"math"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

const headSize = 3 // of a record: the mark and an id

const mark = "\xA3\x95"

// Recognises reports whether a file's first bytes hold a FMT record. There is no header, and the first may be damaged.
func Recognises(head []byte) bool {
	for ; len(head) >= formatSize; head = head[1:] {
		if string(head[:len(mark)]) == mark && head[2] == formatID {
			if _, f := parseFormat(head); f != nil && !f.contradictory {
				return true
			}
		}
	}
	return false
}

type parser struct {
	emit    func(*reading.Reading)
	formats [256]*format
	facts   reading.Facts
	current reading.Reading

	fix           reading.Reading // waits for the record with its accuracies
	fixWaits      bool
	accelerations [reading.MaxInstances]rawSample

	orphans, dropped int64
}

// Scan gives emit each reading, in the file's order. It ends early once stopped returns an error.
func Scan(file *io.SectionReader, emit func(*reading.Reading), stopped func() error) (reading.Facts, error) {
	p := parser{emit: emit}
	window := reading.NewWindow(file)
	var skipped, lost int64
	for {
		ahead := window.Ahead(math.MaxUint8 + len(mark))
		if len(ahead) == 0 {
			break
		}
		size := p.handle(ahead)
		if size == 0 {
			window.Skip(1)
			lost++
			continue
		}
		if err := stopped(); err != nil {
			return reading.Facts{}, err
		}
		window.Skip(size)
		skipped, lost = skipped+lost, 0
	}
	p.releaseFix()
	// The third receiver is a blend of the others, by weights that are not logged.
	p.facts.Antennas[2] = p.facts.Antennas[0].Add(p.facts.Antennas[1]).Scale(0.5)
	p.facts.Damaged(skipped, "is damaged: %d bytes within it are left out")
	p.facts.Damaged(p.orphans, "is damaged: %d records have a format that contradicts itself, and are left out")
	p.facts.Damaged(lost, "is cut short: its last %d bytes are left out")
	p.facts.Damaged(p.dropped, "lacks %d records that the autopilot could not write in time")
	return p.facts, window.Err()
}

// handle takes the record that ahead starts with, and returns its size, or 0 if there is none.
func (p *parser) handle(ahead []byte) int {
	if len(ahead) < headSize || string(ahead[:len(mark)]) != mark {
		return 0
	}
	if ahead[2] == formatID {
		if !isWhole(ahead, formatSize) || !p.define(ahead) {
			return 0
		}
		return formatSize
	}
	f := p.formats[ahead[2]]
	if f == nil || !isWhole(ahead, f.size) {
		return 0
	}
	if f.contradictory {
		p.orphans++
	} else if f.decode != nil {
		f.decode(ahead[:f.size])
	}
	return f.size
}

// isWhole asks that another record follows, or the file's end: the mark also occurs in data, and there is no checksum.
func isWhole(ahead []byte, size int) bool {
	return len(ahead) >= size && bytes.HasPrefix([]byte(mark), ahead[size:min(len(ahead), size+len(mark))])
}

func (p *parser) define(record []byte) bool {
	id, f := parseFormat(record)
	if f != nil {
		p.formats[id], f.decode = f, p.decoderOf(f)
	}
	return f != nil
}
