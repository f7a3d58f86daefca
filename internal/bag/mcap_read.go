package bag

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/foxglove/mcap/go/mcap"
)

// parse hands each of a block's records to visit, which need not read all of it.
func (f *mcapFile) parse(b block, visit func(op mcap.OpCode, size int64, body *stream)) (usable bool, err error) {
	c := chunk{offset: b.offset, size: b.size, unpacked: uint64(b.size)}
	if b.chunk {
		if c, err = f.enterChunk(b); err != nil {
			f.unreadable(err)
			return false, nil
		}
	}
	return f.unpack(c, func(s *stream) {
		for s.more() {
			head := s.take(recordHead)
			op, size := mcap.OpCode(head[0]), int64(binary.LittleEndian.Uint64(head[1:]))
			if after := s.left - size; s.has(size) {
				visit(op, size, s)
				s.skip(s.left - after)
			}
		}
	})
}

func (f *mcapFile) enterChunk(b block) (chunk, error) {
	const longestCompression, lengthSize = 32, 8
	r := io.NewSectionReader(f.file, b.offset, b.size)
	var head [chunkHead]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return chunk{}, err
	}
	name := make([]byte, min(binary.LittleEndian.Uint32(head[28:]), longestCompression)+lengthSize)
	if _, err := io.ReadFull(r, name); err != nil {
		return chunk{}, err
	}
	headSize := int64(chunkHead + len(name))
	return chunk{
		offset:      b.offset + headSize,
		size:        b.size - headSize,
		compression: string(name[:len(name)-lengthSize]),
		unpacked:    binary.LittleEndian.Uint64(head[16:]),
		checksum:    binary.LittleEndian.Uint32(head[24:]),
	}, nil
}

func (f *mcapFile) read(topics []Topic, keep int, visit func(Message) error) error {
	// A topic can have channels in both encodings, so those in ROS 1's count as further topics until they are converted.
	wanted := map[uint16]int{}
	for id, channel := range f.channels {
		if at := slices.Index(topics, f.topic(channel)); at >= 0 && channel.encoding == ros1Encoding {
			wanted[id] = len(topics) + at
		} else if at >= 0 {
			wanted[id] = at
		}
	}
	load := func(b block, q *queue) (bool, error) {
		return f.parse(b, func(op mcap.OpCode, size int64, body *stream) {
			if op != mcap.OpMessage || size < messageHead {
				return
			}
			head := body.take(messageHead)
			if topic, ok := wanted[binary.LittleEndian.Uint16(head)]; ok {
				q.add(topic, logTime(head[6:]), size-messageHead, body)
			}
		})
	}
	visitROS1 := convertingROS1(topics, visit)
	return f.merge(load, keep, func(m Message) error {
		if m.Topic < len(topics) {
			return visit(m)
		}
		m.Topic -= len(topics)
		return visitROS1(m)
	})
}
