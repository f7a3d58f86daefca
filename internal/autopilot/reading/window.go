package reading

import (
	"errors"
	"io"
)

// windowSize is a few of the longest records, so that little is moved on each refill.
const windowSize = 256 << 10

// Window slides over a file, and lets a parser look ahead without copying.
type Window struct {
	from         io.Reader
	buffer, rest []byte
	err          error
}

// NewWindow starts at from's next byte.
func NewWindow(from *io.SectionReader) *Window {
	return &Window{from: from, buffer: make([]byte, min(windowSize, from.Size()+1))} // one more, to meet the end
}

// Ahead returns at least the next n bytes, or fewer at the end. They are valid until the next call.
func (w *Window) Ahead(n int) []byte {
	if len(w.rest) < n && w.err == nil {
		w.refill()
	}
	return w.rest
}

func (w *Window) refill() {
	kept := copy(w.buffer, w.rest)
	var added int
	added, w.err = io.ReadFull(w.from, w.buffer[kept:])
	w.rest = w.buffer[:kept+added]
}

// Skip passes n of the bytes that Ahead returned.
func (w *Window) Skip(n int) { w.rest = w.rest[n:] }

// Err returns what stopped the reading, unless that was the file's end.
func (w *Window) Err() error {
	if errors.Is(w.err, io.EOF) || errors.Is(w.err, io.ErrUnexpectedEOF) {
		return nil
	}
	return w.err
}
