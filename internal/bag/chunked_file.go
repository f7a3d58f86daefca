package bag

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"slices"
	"time"
)

// chunkedFile is what MCAP files and ROS 1 bags have in common: blocks of messages, which may overlap in time.
type chunkedFile struct {
	file      *os.File
	size      int64
	zerosFrom int64   // the file holds only zeros from here on
	blocks    []block // by start time, once sorted
	end       time.Duration
	damaged   func(string)
	*chunkReader
}

// block is a chunk, or a run of MCAP records outside any chunk.
type block struct {
	offset, size int64
	start        time.Duration
	chunk        bool
	connections  connectionSet // of a ROS 1 chunk
}

func openChunked(path string, reader *chunkReader, damaged func(string)) (*chunkedFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &chunkedFile{file: file, damaged: damaged, chunkReader: reader}
	if err := f.measure(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *chunkedFile) measure() error {
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	f.size = info.Size()
	buffer := make([]byte, streamBuffer)
	for f.zerosFrom = f.size; f.zerosFrom > 0; {
		tail := buffer[:min(f.zerosFrom, streamBuffer)]
		f.zerosFrom -= int64(len(tail))
		if _, err := f.file.ReadAt(tail, f.zerosFrom); err != nil {
			return err
		}
		if !bytes.Equal(tail, zeros[:len(tail)]) {
			f.zerosFrom += int64(len(bytes.TrimRight(tail, "\x00")))
			break
		}
	}
	return nil
}

// written returns how much of a record's stated size is there. Power loss can leave zeros where data
// was due, and a message that runs into them would pass for a sensor's reading.
func (f *chunkedFile) written(offset int64, size uint64) int64 {
	const ownZeros = 1 << 10 // a message can end with this many, as an unset Odometry does
	if size == uint64(f.size-offset) && f.size-f.zerosFrom <= ownZeros {
		return int64(size)
	}
	return int64(min(size, uint64(max(f.zerosFrom-offset, 0))))
}

func (f *chunkedFile) sortBlocks() {
	slices.SortStableFunc(f.blocks, func(a, b block) int { return cmp.Compare(a.start, b.start) })
}

func (f *chunkedFile) start() time.Duration {
	// A chunk without messages has a start of zero.
	if first := slices.IndexFunc(f.blocks, func(b block) bool { return b.start > 0 }); first >= 0 {
		return f.blocks[first].start
	}
	return 0
}

// loader adds a block's wanted messages to a queue, and reports whether they can be used.
type loader func(block, *queue) (usable bool, err error)

// merge visits the blocks' messages in time order, holding only those of blocks that overlap.
func (f *chunkedFile) merge(load loader, keep int, visit func(Message) error) error {
	var open []*queue
	defer func() {
		for _, q := range open {
			q.clear()
		}
	}()
	for blocks := f.blocks; len(blocks) > 0 || len(open) > 0; {
		var err error
		q := earliest(open)
		if len(blocks) > 0 && (q == nil || blocks[0].start < q.next) {
			q = &queue{pool: &f.pages, keep: keep}
			open = append(open, q)
			err = fill(q, blocks[0], load)
			blocks = blocks[1:]
		} else {
			err = visit(q.pop())
		}
		if err != nil {
			return err
		}
		if q.empty() {
			q.clear()
			open = slices.DeleteFunc(open, func(other *queue) bool { return other == q })
		}
	}
	return nil
}

func fill(q *queue, b block, load loader) error {
	usable, err := load(b, q)
	if q.overflowed {
		return errChunkTooLarge
	}
	if usable {
		q.sort()
	}
	return err
}

func earliest(open []*queue) (first *queue) {
	for _, q := range open {
		if first == nil || q.next < first.next {
			first = q
		}
	}
	return first
}

func (f *chunkedFile) Close() error { return f.file.Close() }
