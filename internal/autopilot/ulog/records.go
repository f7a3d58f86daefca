package ulog

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// longestUnknown is the size beyond which a record that cannot be checked is taken for damage.
const longestUnknown = 10_000

var syncBytes = []byte{0x2F, 0x73, 0x13, 0x20, 0x25, 0x0C, 0xBB, 0x12}

// likeness is how much some bytes look like a record. There is no checksum to tell.
type likeness uint8

const (
	unlike   likeness = iota
	possible          // enough straight after another record
	certain           // enough after damage too
)

// scanSection handles a run of records, and returns how many bytes are left over at its end.
func (p *parser) scanSection(section *io.SectionReader, stopped func() error) (lost int64, err error) {
	window := reading.NewWindow(section)
	for {
		ahead := window.Ahead(2*headSize + math.MaxUint16)
		if len(ahead) == 0 {
			return lost, window.Err()
		}
		size, like := p.frame(ahead)
		if like == unlike || like == possible && lost > 0 {
			window.Skip(1)
			lost++
			continue
		}
		p.skipped, lost = p.skipped+lost, 0
		if err := p.handle(ahead[2], ahead[headSize:size]); err != nil {
			return 0, err
		}
		if err := stopped(); err != nil {
			return 0, err
		}
		window.Skip(size)
	}
}

// frame judges the record that ahead starts with, and returns its size with its head.
func (p *parser) frame(ahead []byte) (int, likeness) {
	if len(ahead) < headSize || !isHead(ahead) {
		return 0, unlike
	}
	size := headSize + int(binary.LittleEndian.Uint16(ahead))
	// Damage that starts within a record shows only in what follows it.
	if size > len(ahead) || len(ahead) >= size+headSize && !isHead(ahead[size:]) {
		return 0, unlike
	}
	return size, p.judge(ahead[2], ahead[headSize:size])
}

func isHead(b []byte) bool {
	lower := b[2] | 0x20
	return lower >= 'a' && lower <= 'z' && b[0]|b[1] != 0
}

func (p *parser) judge(letter byte, body []byte) likeness {
	switch letter {
	case 'D':
		if len(body) < idSize {
			return unlike
		}
		if l := p.subscription(body).layout; l != nil {
			return certainIf(l.fits(len(body) - idSize))
		}
	case 'F':
		name, _, found := bytes.Cut(body[:min(len(body), longestName+1)], []byte(":"))
		return certainIf(found && isName(name))
	case 'A':
		return certainIf(len(body) > 1+idSize && isName(body[1+idSize:]))
	case 'S':
		return certainIf(bytes.Equal(body, syncBytes))
	case 'P':
		if len(body) == 1+int(body[0])+4 {
			return certain
		}
	case 'O':
		if len(body) < 2 {
			return unlike
		}
	case 'I', 'M':
		if len(body) > 2 && int(min(body[0], body[1])) < len(body) { // a key's length, which may follow a flag
			return possible
		}
	}
	if len(body) > longestUnknown {
		return unlike
	}
	return possible
}

func certainIf(ok bool) likeness {
	if ok {
		return certain
	}
	return unlike
}

const longestName = 255

func isName(name []byte) bool {
	return len(name) > 0 && len(name) <= longestName && !bytes.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' })
}
