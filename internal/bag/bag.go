// Package bag streams ROS 2 bags, in MCAP or SQLite storage, and ROS 1 bags, and writes MCAP.
// ROS 1 messages come out as ROS 2 would have recorded them.
//
// Storage and compression are told from the bytes, because metadata.yaml is often missing or wrong.
package bag

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Limits on what is held in memory or on disk; docs/limits.md states them.
const (
	maxMessage      = 16 << 20 // of a topic that is read
	maxChunk        = 1 << 30  // decompressed; also of the messages held from chunks that overlap in time
	maxDecompressed = 256 << 30
	maxMetadata     = 16 << 20
	maxFileList     = 256 << 10 // within the metadata
	maxTopics       = 10_000
	maxConnections  = 1 << 16 // of a ROS 1 bag: as many as MCAP has channels
	longestName     = 1024
)

// errLimit marks a refusal. Any other trouble inside a file is damage, which is read around.
var errLimit = errors.New("over the limit")

var errTooManyTopics = fmt.Errorf("%w of %d topics; copy the sensors' with ros2 bag convert or rosbag filter", errLimit, maxTopics)

const giveABag = "give a bag's folder, or its .mcap, .db3 or .bag file, an autopilot's .ulg or .bin log, or tables"

// Topic is a name and the ROS type recorded under it.
type Topic struct{ Name, Type string }

// IsStaticTF reports whether the topic is /tf_static, or that of a namespace.
func (t Topic) IsStaticTF() bool {
	return t.Type == new(msgs.TFMessage).Type() && strings.HasSuffix("/"+t.Name, "/tf_static")
}

// plain keeps a name from a file on one line, and of a length to print.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, name[:min(len(name), longestName)])
}

// Message is one recorded message. Data is valid until the next one is read.
type Message struct {
	Topic   int // index into the topics that were asked for
	Arrival time.Duration
	Data    []byte
}

// storage is one data file.
type storage interface {
	io.Closer
	contents() (topics []Topic, start, end time.Duration)
	definitionOf(rosType string) (schema.Definition, bool)
	// read keeps so many bytes of each message.
	read(topics []Topic, keep int, visit func(Message) error) error
}

// Bag is an open bag.
type Bag struct {
	Topics     []Topic
	Start, End time.Duration
	Paths      []string // every file that belongs to it
	Damage     []string // what could not be read; it may grow during Read

	files   []storage
	chunks  chunkReader
	scratch string
}

// Open opens a bag's folder, its metadata.yaml, or one data file. Close removes its temporary files.
func Open(ctx context.Context, path string) (*Bag, error) {
	b := new(Bag)
	if err := b.open(ctx, path); err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func (b *Bag) open(ctx context.Context, path string) error {
	paths, err := b.locate(path)
	if err != nil {
		return err
	}
	for _, path := range paths {
		file, err := b.openFile(ctx, path, path)
		// A recorder that loses power can leave its newest file empty.
		if err != nil && len(b.files) > 0 && !errors.Is(err, errLimit) && ctx.Err() == nil {
			b.damaged(path, "is left out: "+err.Error())
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", plain(path), err)
		}
		b.files = append(b.files, file)
		topics, start, end := file.contents()
		if len(b.files) == 1 {
			b.Start = start
		}
		b.End = max(b.End, end)
		for _, topic := range topics {
			if !slices.Contains(b.Topics, topic) {
				b.Topics = append(b.Topics, topic)
			}
			if len(b.Topics) > maxTopics {
				return fmt.Errorf("%s: %w", plain(path), errTooManyTopics)
			}
		}
	}
	slices.SortFunc(b.Topics, func(x, y Topic) int { return strings.Compare(x.Name+" "+x.Type, y.Name+" "+y.Type) })
	return nil
}

// openFile opens the file at path, which stands for the user's file called name.
func (b *Bag) openFile(ctx context.Context, path, name string) (storage, error) {
	head, err := readHead(path)
	damaged := func(how string) { b.damaged(name, how) }
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(head, mcapMagic):
		return openMCAP(ctx, path, &b.chunks, damaged)
	case bytes.HasPrefix(head, ros1Magic):
		return openROS1(ctx, path, &b.chunks, damaged)
	case bytes.HasPrefix(head, sqliteMagic):
		return b.openSQLite(ctx, path, head, damaged)
	case bytes.HasPrefix(head, zstdMagic) && path == name:
		plain, err := b.decompressFile(ctx, path, damaged)
		if err != nil {
			return nil, err
		}
		return b.openFile(ctx, plain, name)
	case bytes.HasPrefix(head, []byte("#ROS")):
		return nil, errors.New("this ROS 1 bag is not of format 2.0; bring it up to date with rosbag fix")
	case len(head) == 0:
		return nil, errors.New("the file is empty; nothing was recorded in it")
	}
	return nil, errors.New("neither MCAP, SQLite nor a ROS 1 bag; " + giveABag)
}

func readHead(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file; a bag cannot be read from a pipe or a device")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, sqliteHeaderSize))
}

func (b *Bag) damaged(path, how string) {
	if note := plain(filepath.Base(path) + " " + how); !slices.Contains(b.Damage, note) {
		b.Damage = append(b.Damage, note)
	}
}

// Read visits the messages of some topics in order of arrival. It stops at visit's first error, and returns it.
func (b *Bag) Read(topics []Topic, visit func(Message) error) error {
	// One byte past the limit is enough to refuse a message.
	return b.read(topics, maxMessage+1, func(m Message) error {
		if len(m.Data) > maxMessage {
			return fmt.Errorf("a message on %s is %w of %d MiB; choose another topic", topics[m.Topic].Name, errLimit, maxMessage>>20)
		}
		return visit(m)
	})
}

// ReadHeads is Read for images and point clouds of any size: it gives only the start of a long message.
func (b *Bag) ReadHeads(topics []Topic, visit func(Message) error) error {
	const headSize = 256 << 10 // holds a whole block of a payload that zstd has compressed
	return b.read(topics, headSize, visit)
}

func (b *Bag) read(topics []Topic, keep int, visit func(Message) error) error {
	var payloads decompressor
	defer payloads.close()
	for _, file := range b.files {
		err := file.read(topics, keep, func(m Message) error {
			m.Data = payloads.message(m.Data, keep)
			return visit(m)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Close releases the bag.
func (b *Bag) Close() (err error) {
	b.chunks.close()
	b.chunks.pages.release()
	for _, file := range b.files {
		err = errors.Join(err, file.Close())
	}
	if b.scratch != "" {
		err = errors.Join(err, os.RemoveAll(b.scratch))
	}
	return err
}
