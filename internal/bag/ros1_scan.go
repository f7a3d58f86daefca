package bag

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"
)

var ros1Magic = []byte("#ROSBAG V2.0\n")

var errTooManyConnections = fmt.Errorf("%w of %d connections; copy the sensors' topics with rosbag filter", errLimit, maxConnections)

// ros1File is a ROS 1 bag. A block is a chunk's whole record.
type ros1File struct {
	*chunkedFile
	definitions
	connections map[uint32]Topic
}

func openROS1(ctx context.Context, path string, reader *chunkReader, damaged func(string)) (storage, error) {
	file, err := openChunked(path, reader, damaged)
	if err != nil {
		return nil, err
	}
	f := &ros1File{chunkedFile: file, connections: map[uint32]Topic{}}
	if err := f.scan(ctx); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// scan lists the chunks and learns the connections.
func (f *ros1File) scan(ctx context.Context) error {
	var s stream
	f.seek(&s, int64(len(ros1Magic)))
	header := readROS1Record(&s)
	switch {
	case s.failed || header.op != opBagHeader:
		return errors.New("this ROS 1 bag is cut short or damaged at its very start; copy or record it again")
	case header.encrypted:
		return errors.New("this ROS 1 bag is encrypted; run rosbag decrypt on it")
	case header.connectionCount > maxConnections && header.position > 0:
		return errTooManyConnections
	}
	first := f.size - s.left + header.dataSize
	if !f.readIndex(&s, header, first) {
		f.damaged(cutShort)
		f.blocks, f.end = nil, 0
		clear(f.connections)
		if err := f.walk(ctx, &s, first); err != nil {
			return err
		}
	}
	f.sortBlocks()
	return ctx.Err()
}

func (f *ros1File) seek(s *stream, offset int64) { s.resetTo(f.file, offset, f.size-offset) }

// readIndex reads what a recorder writes last, and reports whether that is whole.
func (f *ros1File) readIndex(s *stream, header ros1Record, first int64) bool {
	if header.position < first || header.position > f.size {
		return false
	}
	f.seek(s, header.position)
	for s.more() && len(f.connections) <= maxConnections {
		switch r := readROS1Record(s); r.op {
		case opConnection:
			f.connections[r.connection] = r.readTopic(s, &f.definitions)
		case opChunkInfo:
			f.addChunkInfo(r, s)
		default:
			return false
		}
	}
	// Each chunk ends where the next begins, at the latest.
	end := header.position
	for i, b := range slices.Backward(f.blocks) {
		if b.offset < first || b.offset >= end {
			return false
		}
		f.blocks[i].size = end - b.offset
		end = b.offset
	}
	complete := len(f.connections) == int(header.connectionCount) && len(f.blocks) == int(header.chunkCount)
	return !s.failed && complete && end == first
}

func (f *ros1File) addChunkInfo(r ros1Record, s *stream) {
	const pairSize = 8 // a connection, and its number of messages
	b := block{offset: r.position, start: r.start}
	for due := r.dataSize; due > 0 && !s.failed; due -= pairSize {
		b.connections.add(uint32(s.length()))
		if count := s.length(); count == 0 {
			s.failed = true // zeros where data was due
		}
	}
	f.blocks = append(f.blocks, b)
	f.end = max(f.end, r.end)
}

// walk stands in for the index, by reading every chunk.
func (f *ros1File) walk(ctx context.Context, s *stream, offset int64) error {
	for offset < f.zerosFrom && ctx.Err() == nil {
		f.seek(s, offset)
		r := readROS1Record(s)
		if s.failed {
			break
		}
		data := f.size - s.left
		size := f.written(data, uint64(r.dataSize))
		if r.op == opChunk && r.dataSize == 0 && !followsAChunk(readROS1Record(s)) {
			size = max(f.zerosFrom-data, 0) // a recorder states a chunk's size only as it ends it
		}
		if r.op == opChunk {
			if err := f.survey(block{offset: offset, size: data + size - offset}); err != nil {
				return err
			}
		}
		offset = data + size
	}
	return nil
}

func followsAChunk(r ros1Record) bool {
	return r.op == opIndexData || r.op == opChunk || r.op == opChunkInfo
}

// survey adds a chunk with what the index would have said of it.
func (f *ros1File) survey(b block) error {
	found := map[uint32]Topic{}
	var end time.Duration
	b.start = math.MaxInt64
	usable, err := f.parse(b, func(r ros1Record, data *stream) {
		switch {
		case r.op == opMessage:
			b.connections.add(r.connection)
			b.start = min(b.start, r.time)
			end = max(end, r.time)
		case r.op == opConnection && len(found) <= maxConnections:
			if topic := r.readTopic(data, &f.definitions); !data.failed {
				found[r.connection] = topic
			}
		}
	})
	if !usable {
		return err
	}
	if maps.Copy(f.connections, found); len(f.connections) > maxConnections {
		return errTooManyConnections
	}
	if b.start <= end {
		f.blocks = append(f.blocks, b)
		f.end = max(f.end, end)
	}
	return nil
}

func (f *ros1File) contents() (topics []Topic, start, end time.Duration) {
	return slices.Collect(maps.Values(f.connections)), f.start(), f.end
}
