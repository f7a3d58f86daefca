package bag

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/foxglove/mcap/go/mcap"
)

var mcapMagic = mcap.Magic

const (
	recordHead  = 9  // opcode and length
	messageHead = 22 // channel, sequence, log time, publish time
	chunkHead   = 32 // start, end, decompressed size, CRC, length of the compression's name
	looseBlock  = 1 << 20
)

// mcapFile finds its way by the records themselves, not by the index. The library's readers need an
// index to give time order, allocate whatever size a file states, and drop a chunk that is cut short.
type mcapFile struct {
	file     *os.File
	blocks   []block // by start time
	end      time.Duration
	schemas  map[uint16]string
	channels map[uint16]*mcap.Channel
	damaged  func(string)
	decompressor
}

// block is the body of a chunk, or a run of records outside any chunk.
type block struct {
	offset, size int64
	start        time.Duration
	chunk        bool
}

func openMCAP(ctx context.Context, path string, damaged func(string)) (storage, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &mcapFile{file: file, schemas: map[uint16]string{}, channels: map[uint16]*mcap.Channel{}, damaged: damaged}
	if err := f.scan(ctx); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// scan lists the blocks and learns the channels.
func (f *mcapFile) scan(ctx context.Context) error {
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	var inSummary, whole bool
	var buffer [recordHead + chunkHead]byte
	for offset := int64(len(mcapMagic)); !whole && offset+recordHead <= info.Size() && ctx.Err() == nil; {
		clear(buffer[:])
		if n, _ := f.file.ReadAt(buffer[:], offset); n < recordHead || buffer[0] == 0 {
			break // power loss can leave zeros where data was due
		}
		body := buffer[recordHead:]
		size := int64(min(binary.LittleEndian.Uint64(buffer[1:]), uint64(info.Size()-offset-recordHead)))
		switch op := mcap.OpCode(buffer[0]); op {
		case mcap.OpChunk:
			f.blocks = append(f.blocks, block{offset + recordHead, size, logTime(body), true})
			f.end = max(f.end, logTime(body[8:]))
		case mcap.OpMessage:
			f.addLoose(offset, recordHead+size, logTime(body[6:]))
		case mcap.OpSchema, mcap.OpChannel:
			record := make([]byte, min(size, maxMetadata))
			n, _ := f.file.ReadAt(record, offset+recordHead)
			f.learn(op, record[:n])
			inSummary = inSummary || op == mcap.OpChannel && len(f.blocks) > 0 && f.blocks[len(f.blocks)-1].chunk
		case mcap.OpFooter:
			whole = true
		}
		offset += recordHead + size
	}
	if !whole {
		f.damaged(cutShort)
	}
	slices.SortStableFunc(f.blocks, func(a, b block) int { return cmp.Compare(a.start, b.start) })
	if whole && inSummary && len(f.schemas) > 0 {
		return ctx.Err()
	}
	return f.learnFromChunks(ctx)
}

func logTime(b []byte) time.Duration {
	return time.Duration(min(binary.LittleEndian.Uint64(b), math.MaxInt64))
}

func (f *mcapFile) addLoose(offset, size int64, at time.Duration) {
	f.end = max(f.end, at)
	if n := len(f.blocks); n > 0 && !f.blocks[n-1].chunk && offset-f.blocks[n-1].offset < looseBlock {
		last := &f.blocks[n-1]
		last.size, last.start = offset+size-last.offset, min(last.start, at)
		return
	}
	f.blocks = append(f.blocks, block{offset, size, at, false})
}

func (f *mcapFile) learnFromChunks(ctx context.Context) error {
	var c cursor
	for _, b := range f.blocks {
		if !b.chunk {
			continue
		}
		if err := errors.Join(ctx.Err(), f.load(b, &c)); err != nil {
			return err
		}
		for op, record := range records(c.records.Bytes()) {
			f.learn(op, record)
		}
	}
	return ctx.Err()
}

func (f *mcapFile) learn(op mcap.OpCode, record []byte) {
	var err error
	switch op {
	case mcap.OpSchema:
		var schema *mcap.Schema
		if schema, err = mcap.ParseSchema(record); err == nil {
			f.schemas[schema.ID] = plain(schema.Name)
		}
	case mcap.OpChannel:
		var channel *mcap.Channel
		if channel, err = mcap.ParseChannel(record); err == nil {
			channel.Topic, channel.MessageEncoding, channel.Metadata = plain(channel.Topic), plain(channel.MessageEncoding), nil
			f.channels[channel.ID] = channel
		}
	}
	if err != nil {
		f.damaged(cutShort)
	}
}

func (f *mcapFile) topic(channel *mcap.Channel) Topic {
	if channel.MessageEncoding != "cdr" {
		return Topic{channel.Topic, fmt.Sprintf("%s encoded as %s, not as ROS 2's cdr", f.schemas[channel.SchemaID], channel.MessageEncoding)}
	}
	return Topic{channel.Topic, f.schemas[channel.SchemaID]}
}

func (f *mcapFile) contents() (topics []Topic, start, end time.Duration) {
	for _, channel := range f.channels {
		topics = append(topics, f.topic(channel))
	}
	// A chunk without messages has a start of zero.
	if first := slices.IndexFunc(f.blocks, func(b block) bool { return b.start > 0 }); first >= 0 {
		start = f.blocks[first].start
	}
	return topics, start, f.end
}

func (f *mcapFile) Close() error {
	f.close()
	return f.file.Close()
}
