// Package autopilot reads PX4's ULog and ArduPilot's DataFlash logs as if they were bags of standard messages.
package autopilot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/autopilot/dataflash"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/ulog"
	"github.com/ct-eskf/ct_eskf/internal/bag"
)

const headSize = 512

// scanner is the parser of one format.
type scanner func(file *io.SectionReader, emit func(*reading.Reading), stopped func() error) (reading.Facts, error)

func scannerOf(head []byte) scanner {
	switch {
	case ulog.Recognises(head):
		return ulog.Scan
	case dataflash.Recognises(head):
		return dataflash.Scan
	}
	return nil
}

// Recognises reports whether a file is an autopilot's log, from its first 512 bytes.
func Recognises(head []byte) bool { return scannerOf(head) != nil }

// Log is an open log. Its fields do not change after Open.
type Log struct {
	Topics     []bag.Topic
	Start, End time.Duration
	Damage     []string // what could not be read

	file    source
	size    int64
	scanner scanner
	plan    plan
}

// Open reads a log through once, to learn what it holds. Once ctx ends, so does every Read.
func Open(ctx context.Context, path string) (*Log, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: not a regular file; a log cannot be read from a folder, a pipe or a device", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	l, err := open(source{ctx, file}, info.Size(), filepath.Base(path))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return l, nil
}

func open(file source, size int64, name string) (*Log, error) {
	head, err := io.ReadAll(io.NewSectionReader(file, 0, min(size, headSize)))
	if err != nil {
		return nil, err
	}
	l := &Log{file: file, size: size, scanner: scannerOf(head)}
	if l.scanner == nil {
		return nil, errors.New("neither a ULog nor a DataFlash log; give the .ulg or .bin file as the autopilot wrote it")
	}
	var found survey
	facts, err := l.scan(found.add, func() error { return nil })
	if err != nil {
		return nil, err
	}
	if l.Topics, l.Start, l.End = found.conclude(&facts, &l.plan); len(l.Topics) == 0 {
		return nil, errors.New("it holds no timed reading of a sensor: it ends too soon, or the autopilot was set to log none; give another log")
	}
	for _, how := range facts.Damage {
		l.Damage = append(l.Damage, name+" "+how)
	}
	return l, nil
}

// scan gives take each reading that is usable, and whose time can be believed.
func (l *Log) scan(take func(*reading.Reading), stopped func() error) (reading.Facts, error) {
	times := clock{pass: take}
	facts, err := l.scanner(io.NewSectionReader(l.file, 0, l.size), func(r *reading.Reading) {
		if usable(r) {
			times.add(r)
		}
	}, stopped)
	if err == nil {
		times.finish(&facts)
	}
	return facts, err
}

// Read visits the messages of some topics in order of arrival. It stops at visit's first error, and returns it.
// Several calls may run at once.
func (l *Log) Read(topics []bag.Topic, visit func(bag.Message) error) error {
	out := newEncoder(&l.plan, visit)
	for t, topic := range allTopics {
		if slices.Contains(l.Topics, topic) {
			out.indices[t] = slices.Index(topics, topic)
		}
	}
	if out.transforms(l.Start); out.err != nil {
		return out.err
	}
	ordered := queue{pass: out.encode}
	_, err := l.scan(func(r *reading.Reading) {
		if out.wants(r) {
			ordered.add(r)
		}
	}, func() error { return out.err })
	if err != nil {
		return err
	}
	ordered.finish()
	return out.err
}

// Close releases the log.
func (l *Log) Close() error { return l.file.Close() }

type readerAtCloser interface {
	io.ReaderAt
	io.Closer
}

// source is a file that can be read until a context ends.
type source struct {
	ctx context.Context
	readerAtCloser
}

func (s source) ReadAt(b []byte, offset int64) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.readerAtCloser.ReadAt(b, offset)
}
