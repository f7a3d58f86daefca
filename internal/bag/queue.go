package bag

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"
)

const (
	entryHead = 16 // arrival, topic, size
	orderSize = 4
)

// queue holds the wanted messages of one block, and gives them in order of arrival.
type queue struct {
	pool        *pagePool
	keep        int // bytes of each message
	pages       []*page
	size, count int
	overflowed  bool // a message did not fit under maxChunk

	order []uint32      // where each message starts that has yet to be given
	next  time.Duration // the arrival of the first of those
}

// add takes a message of the given size from the stream. One that is cut short is left out.
func (q *queue) add(topic int, arrival time.Duration, size int64, from *stream) {
	kept := int(min(size, int64(q.keep)))
	if !from.has(size) {
		return
	}
	if q.pool.held+kept > maxChunk+pageSize { // the last page may have room
		q.overflowed, from.failed = true, true
		return
	}
	start := q.size
	var head [entryHead]byte
	binary.LittleEndian.PutUint64(head[:], uint64(arrival))
	binary.LittleEndian.PutUint32(head[8:], uint32(topic))
	binary.LittleEndian.PutUint32(head[12:], uint32(kept))
	q.write(head[:])
	for due := kept; due > 0 && !from.failed; due -= pageSize {
		q.write(from.take(min(due, pageSize)))
	}
	from.skip(size - int64(kept))
	if from.failed {
		q.size = start
		return
	}
	q.count++
	q.pool.held += orderSize
}

func (q *queue) write(b []byte) {
	for len(b) > 0 {
		if q.size == len(q.pages)*pageSize {
			q.pages = append(q.pages, q.pool.get())
		}
		n := copy(q.pages[q.size/pageSize][q.size%pageSize:], b)
		q.size += n
		b = b[n:]
	}
}

// view returns bytes that are valid until the next view of any queue.
func (q *queue) view(offset, size uint32) []byte {
	if within := offset % pageSize; size > 0 && within+size <= pageSize {
		return q.pages[offset/pageSize][within : within+size]
	}
	joined := slices.Grow(q.pool.joined[:0], int(size))[:size]
	for rest := joined; len(rest) > 0; {
		n := copy(rest, q.pages[offset/pageSize][offset%pageSize:])
		offset += uint32(n)
		rest = rest[n:]
	}
	q.pool.joined = joined
	return joined
}

func (q *queue) entry(start uint32) (arrival time.Duration, topic int, size uint32) {
	head := q.view(start, entryHead)
	return time.Duration(binary.LittleEndian.Uint64(head)), int(binary.LittleEndian.Uint32(head[8:])), binary.LittleEndian.Uint32(head[12:])
}

func (q *queue) arrival(start uint32) time.Duration {
	return time.Duration(binary.LittleEndian.Uint64(q.view(start, 8)))
}

// sort ends the adding. Messages that arrived together keep the file's order.
func (q *queue) sort() {
	q.order = make([]uint32, q.count)
	var start uint32
	var latest time.Duration
	sorted := true
	for i := range q.order {
		arrival, _, size := q.entry(start)
		sorted = sorted && arrival >= latest
		latest = arrival
		q.order[i] = start
		start += entryHead + size
	}
	if !sorted {
		slices.SortFunc(q.order, func(a, b uint32) int { return cmp.Or(cmp.Compare(q.arrival(a), q.arrival(b)), cmp.Compare(a, b)) })
	}
	q.peek()
}

func (q *queue) peek() {
	if !q.empty() {
		q.next = q.arrival(q.order[0])
	}
}

func (q *queue) empty() bool { return len(q.order) == 0 }

func (q *queue) pop() Message {
	start := q.order[0]
	q.order = q.order[1:]
	q.peek()
	arrival, topic, size := q.entry(start)
	return Message{topic, arrival, q.view(start+entryHead, size)}
}

// clear gives the memory back.
func (q *queue) clear() {
	q.pool.put(q.pages)
	q.pool.held -= q.count * orderSize
	*q = queue{pool: q.pool}
}
