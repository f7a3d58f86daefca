package bag

import (
	"errors"
	"slices"
)

// connectionSet tells which chunks need not be read. Connections whose numbers are 256 apart count as one.
type connectionSet [4]uint64

func (s *connectionSet) add(connection uint32) { s[connection/64%4] |= 1 << (connection % 64) }

func (s *connectionSet) meets(other *connectionSet) bool {
	return s[0]&other[0]|s[1]&other[1]|s[2]&other[2]|s[3]&other[3] != 0
}

// parse hands each of a chunk's records to visit, which need not read all of its data.
func (f *ros1File) parse(b block, visit func(r ros1Record, data *stream)) (usable bool, err error) {
	c, err := f.enterChunk(b)
	if err != nil {
		f.unreadable(err)
		return false, nil
	}
	return f.unpack(c, func(s *stream) {
		for s.more() {
			r := readROS1Record(s)
			if after := s.left - r.dataSize; s.has(r.dataSize) {
				visit(r, s)
				s.skip(s.left - after)
			}
		}
	})
}

func (f *ros1File) enterChunk(b block) (chunk, error) {
	s := &f.records
	s.resetTo(f.file, b.offset, b.size)
	r := readROS1Record(s)
	if s.failed || r.op != opChunk {
		return chunk{}, errors.New("its header is damaged")
	}
	c := chunk{offset: b.offset + b.size - s.left, size: min(r.dataSize, s.left), unpacked: uint64(r.unpacked)}
	if r.compression != "none" {
		c.compression = r.compression
		c.selfChecked = r.dataSize > 0 && c.size == r.dataSize
	}
	if r.dataSize == 0 && s.left > 0 { // it was still open, so its sizes are unknown
		c.size, c.unpacked = s.left, maxChunk
	}
	return c, nil
}

func (f *ros1File) read(topics []Topic, keep int, visit func(Message) error) error {
	wanted := map[uint32]int{}
	var connections connectionSet
	for id, topic := range f.connections {
		if at := slices.Index(topics, topic); at >= 0 {
			wanted[id] = at
			connections.add(id)
		}
	}
	load := func(b block, q *queue) (bool, error) {
		if !b.connections.meets(&connections) {
			return false, nil
		}
		return f.parse(b, func(r ros1Record, data *stream) {
			if topic, ok := wanted[r.connection]; ok && r.op == opMessage {
				q.add(topic, r.time, r.dataSize, data)
			}
		})
	}
	return f.merge(load, keep, convertingROS1(topics, visit))
}
