package bag

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

var mcapMagic = mcap.Magic

const (
	recordHead   = 9  // opcode and length
	messageHead  = 22 // channel, sequence, log time, publish time
	chunkHead    = 32 // start, end, decompressed size, CRC, length of the compression's name
	looseBlock   = 1 << 20
	ros1Encoding = "ros1"
)

// mcapFile finds its way by the records themselves, not by the index. The library's readers need an
// index to give time order, allocate whatever size a file states, and drop a chunk that is cut short.
type mcapFile struct {
	*chunkedFile
	catalog
}

// catalog is what the records of schemas and channels say.
type catalog struct {
	schemas  map[uint16]string
	channels map[uint16]channel
	*definitions
}

type channel struct {
	schema          uint16
	topic, encoding string
}

func newCatalog() catalog {
	return catalog{map[uint16]string{}, map[uint16]channel{}, new(definitions)}
}

func openMCAP(ctx context.Context, path string, reader *chunkReader, damaged func(string)) (storage, error) {
	file, err := openChunked(path, reader, damaged)
	if err != nil {
		return nil, err
	}
	f := &mcapFile{file, newCatalog()}
	if err := f.scan(ctx); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// scan lists the blocks and learns the channels.
func (f *mcapFile) scan(ctx context.Context) error {
	var inSummary, whole bool
	var buffer [recordHead + chunkHead]byte
	for offset := int64(len(mcapMagic)); !whole && offset < f.zerosFrom && ctx.Err() == nil; {
		clear(buffer[:])
		if n, _ := f.file.ReadAt(buffer[:], offset); n < recordHead || buffer[0] == 0 {
			break // power loss can leave zeros where data was due
		}
		body := buffer[recordHead:]
		stated := binary.LittleEndian.Uint64(buffer[1:])
		size := f.written(offset+recordHead, stated)
		switch op := mcap.OpCode(buffer[0]); op {
		case mcap.OpChunk:
			f.blocks = append(f.blocks, block{offset: offset + recordHead, size: size, start: logTime(body), chunk: true})
			f.end = max(f.end, logTime(body[8:]))
		case mcap.OpMessage:
			if uint64(size) == stated {
				f.addLoose(offset, recordHead+size, logTime(body[6:]))
			}
		case mcap.OpSchema, mcap.OpChannel:
			f.records.resetTo(f.file, offset+recordHead, size)
			if f.learn(op, size, &f.records); f.records.failed {
				f.damaged(cutShort)
			}
			inSummary = inSummary || op == mcap.OpChannel && len(f.blocks) > 0 && f.blocks[len(f.blocks)-1].chunk
		case mcap.OpFooter:
			whole = true
		}
		offset += recordHead + size
	}
	if !whole {
		f.damaged(cutShort)
	}
	f.sortBlocks()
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
	f.blocks = append(f.blocks, block{offset: offset, size: size, start: at})
}

func (f *mcapFile) learnFromChunks(ctx context.Context) error {
	for _, b := range f.blocks {
		if !b.chunk {
			continue
		}
		found := newCatalog()
		usable, err := f.parse(b, found.learn)
		if err := errors.Join(ctx.Err(), err); err != nil {
			return err
		}
		if usable {
			maps.Copy(f.schemas, found.schemas)
			maps.Copy(f.channels, found.channels)
			f.addAll(found.definitions)
		}
	}
	return ctx.Err()
}

// learn reads a schema or a channel.
func (c catalog) learn(op mcap.OpCode, size int64, body *stream) {
	after := body.left - size
	within := func() bool { return !body.failed && body.left >= after }
	switch op {
	case mcap.OpSchema:
		id := body.uint16()
		name := body.name(body.length())
		if within() {
			c.schemas[id] = name
			c.learnDefinition(name, body.left-after, body)
		}
	case mcap.OpChannel:
		id := body.uint16()
		schema := body.uint16()
		topic := body.name(body.length())
		encoding := body.name(body.length())
		if within() {
			c.channels[id] = channel{schema, topic, encoding}
		}
	}
}

// learnDefinition reads the rest of a schema, if that is whole. A standard type does without.
func (c catalog) learnDefinition(name string, size int64, body *stream) {
	const lengths = 8 // of the encoding and of the text
	if size < lengths {
		return
	}
	encodingSize := body.length()
	if encodingSize > size-lengths {
		return
	}
	encoding := body.name(encodingSize)
	textSize := body.length()
	if textSize <= size-lengths-encodingSize && (encoding == "ros2msg" || encoding == "ros1msg") {
		c.add(name, schema.Definition{Text: body.definition(textSize), ROS1: encoding == "ros1msg"})
	}
}

func (c catalog) topic(ch channel) Topic {
	rosType := c.schemas[ch.schema]
	switch ch.encoding {
	case "cdr":
		return Topic{ch.topic, rosType}
	case ros1Encoding:
		return ros1Topic(ch.topic, rosType)
	}
	return Topic{ch.topic, fmt.Sprintf("%s encoded as %s, not as cdr or ros1", rosType, ch.encoding)}
}

func (f *mcapFile) contents() (topics []Topic, start, end time.Duration) {
	for _, channel := range f.channels {
		topics = append(topics, f.topic(channel))
	}
	return topics, f.start(), f.end
}
