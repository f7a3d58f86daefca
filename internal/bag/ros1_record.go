package bag

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// The kinds of record in format 2.0 of ROS 1 bags: http://wiki.ros.org/Bags/Format/2.0
const (
	opMessage    = 2
	opBagHeader  = 3
	opIndexData  = 4
	opChunk      = 5
	opChunkInfo  = 6
	opConnection = 7
)

// ros1Record is a record's header. A field that the record lacks is zero.
type ros1Record struct {
	op                          byte
	connection                  uint32
	time, start, end            time.Duration
	position                    int64 // of the index, or of a chunk
	connectionCount, chunkCount uint32
	unpacked                    uint32
	topic, rosType, compression string
	definition                  string
	encrypted                   bool

	dataSize int64
}

// readROS1Record leaves the stream at the record's data.
func readROS1Record(s *stream) (r ros1Record) {
	r.readFields(s, s.length())
	r.dataSize = s.length()
	s.failed = s.failed || r.op == 0
	return r
}

// readFields reads a list of name=value, each behind its length. Of a long one it skips the most, unless that is a definition.
func (r *ros1Record) readFields(s *stream, size int64) {
	after := s.left - size
	for s.has(size) && size > 0 {
		length := s.length()
		kept := min(length, 2*longestName)
		name, value, found := bytes.Cut(s.take(int(kept)), []byte("="))
		if !found || !r.set(name, value) {
			s.failed = true
		}
		if string(name) == "message_definition" {
			r.definition = string(value)
			r.definition += s.definition(length - kept)
		} else {
			s.skip(length - kept)
		}
		size = s.left - after
	}
}

// set reports whether the value has the size that its field needs.
func (r *ros1Record) set(name, value []byte) bool {
	var padded [8]byte
	copy(padded[:], value)
	low, high := binary.LittleEndian.Uint32(padded[:]), binary.LittleEndian.Uint32(padded[4:])
	stamp := time.Duration(low)*time.Second + time.Duration(high)
	size := len(value)
	switch string(name) {
	case "op":
		r.op, size = padded[0], 1
	case "conn":
		r.connection, size = low, 4
	case "time":
		r.time, size = stamp, 8
	case "start_time":
		r.start, size = stamp, 8
	case "end_time":
		r.end, size = stamp, 8
	case "index_pos", "chunk_pos":
		r.position, size = int64(binary.LittleEndian.Uint64(padded[:])), 8
	case "conn_count":
		r.connectionCount, size = low, 4
	case "chunk_count":
		r.chunkCount, size = low, 4
	case "size":
		r.unpacked, size = low, 4
	case "topic":
		r.topic = plain(string(value))
	case "type":
		r.rosType = plain(string(value))
	case "compression":
		r.compression = plain(string(value))
	case "encryptor":
		r.encrypted = len(value) > 0 && string(value) != "rosbag/NoEncryptor"
	}
	return size == len(value)
}

// readTopic reads a connection's data. The name in there is the publisher's, which may since have been changed.
func (r *ros1Record) readTopic(s *stream, into *definitions) Topic {
	var data ros1Record
	data.readFields(s, r.dataSize)
	topic := ros1Topic(r.topic, data.rosType)
	if !s.failed {
		into.add(topic.Type, schema.Definition{Text: data.definition, ROS1: true})
	}
	return topic
}
