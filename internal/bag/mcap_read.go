package bag

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"

	"github.com/foxglove/mcap/go/mcap"
)

// cursor is a block in memory, with the wanted messages that it has yet to give.
type cursor struct {
	records  bytes.Buffer
	messages []Message
	next     int
}

func chunkTooLarge() error {
	return fmt.Errorf("chunks are %w of %d GiB in memory; rewrite the bag with smaller ones (mcap compress)", errLimit, maxChunk>>30)
}

// load fills the cursor with as many of the block's records as can be read.
func (f *mcapFile) load(b block, c *cursor) error {
	c.records.Reset()
	var r io.Reader = bufio.NewReader(io.NewSectionReader(f.file, b.offset, b.size))
	size, checksum := uint64(b.size), uint32(0)
	if b.chunk {
		var err error
		if r, size, checksum, err = f.enterChunk(r); err != nil {
			f.damaged(fmt.Sprintf("has a chunk that cannot be read (%v); the rest is used", err))
			return nil
		}
	}
	if size > maxChunk {
		return chunkTooLarge()
	}
	c.records.Grow(int(min(size, 8<<20)) + bytes.MinRead)
	if n, _ := c.records.ReadFrom(io.LimitReader(r, int64(size))); uint64(n) < size {
		f.damaged(cutShort)
	} else if checksum != 0 && checksum != crc32.ChecksumIEEE(c.records.Bytes()) {
		f.damaged("has a chunk that fails its checksum; the rest is used")
		c.records.Reset()
	}
	return nil
}

func (f *mcapFile) enterChunk(r io.Reader) (records io.Reader, size uint64, checksum uint32, err error) {
	var head [chunkHead]byte
	if _, err = io.ReadFull(r, head[:]); err != nil {
		return nil, 0, 0, err
	}
	const longestName, lengthSize = 32, 8
	name := make([]byte, min(binary.LittleEndian.Uint32(head[28:]), longestName)+lengthSize)
	if _, err = io.ReadFull(r, name); err != nil {
		return nil, 0, 0, err
	}
	records, err = f.reader(string(name[:len(name)-lengthSize]), r)
	return records, binary.LittleEndian.Uint64(head[16:]), binary.LittleEndian.Uint32(head[24:]), err
}

// records yields each whole record.
func records(data []byte) iter.Seq2[mcap.OpCode, []byte] {
	return func(yield func(mcap.OpCode, []byte) bool) {
		for len(data) >= recordHead {
			op, size, rest := mcap.OpCode(data[0]), binary.LittleEndian.Uint64(data[1:]), data[recordHead:]
			if size > uint64(len(rest)) || !yield(op, rest[:size]) {
				return
			}
			data = rest[size:]
		}
	}
}

func (c *cursor) index(wanted map[uint16]int) {
	c.messages, c.next = c.messages[:0], 0
	for op, record := range records(c.records.Bytes()) {
		if op != mcap.OpMessage || len(record) < messageHead {
			continue
		}
		if topic, ok := wanted[binary.LittleEndian.Uint16(record)]; ok {
			c.messages = append(c.messages, Message{topic, logTime(record[6:]), record[messageHead:]})
		}
	}
	slices.SortStableFunc(c.messages, func(a, b Message) int { return cmp.Compare(a.Arrival, b.Arrival) })
}

// read merges the blocks in time order, holding only those that overlap.
func (f *mcapFile) read(topics []Topic, visit func(Message) error) error {
	wanted := map[uint16]int{}
	for id, channel := range f.channels {
		if at := slices.Index(topics, f.topic(channel)); at >= 0 {
			wanted[id] = at
		}
	}
	var open, spare []*cursor
	for blocks := f.blocks; len(blocks) > 0 || len(open) > 0; {
		first, held := earliest(open)
		if held > maxChunk {
			return chunkTooLarge()
		}
		if len(blocks) > 0 && (first == nil || blocks[0].start < first.messages[first.next].Arrival) {
			first = new(cursor)
			if n := len(spare); n > 0 {
				first, spare = spare[n-1], spare[:n-1]
			}
			if err := f.load(blocks[0], first); err != nil {
				return err
			}
			first.index(wanted)
			blocks, open = blocks[1:], append(open, first)
		} else {
			if err := visit(first.messages[first.next]); err != nil {
				return err
			}
			first.next++
		}
		if first.next == len(first.messages) {
			open, spare = slices.DeleteFunc(open, func(c *cursor) bool { return c == first }), append(spare, first)
		}
	}
	return nil
}

func earliest(open []*cursor) (first *cursor, heldBytes int) {
	for _, c := range open {
		if first == nil || c.messages[c.next].Arrival < first.messages[first.next].Arrival {
			first = c
		}
		heldBytes += c.records.Len()
	}
	return first, heldBytes
}
