package recording

import (
	"context"
	"io"
	"os"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/autopilot"
	"github.com/ct-eskf/ct_eskf/internal/bag"
)

// reader is what each format provides.
type reader interface {
	io.Closer
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// part is one bag or log.
type part struct {
	reader
	name       string
	topics     []bag.Topic
	start, end time.Duration
	paths      []string
	damage     *[]string
	cure       string // for that
}

// openPart tells the format from the bytes. What is no other is left to the bag's reader, which explains it.
func openPart(ctx context.Context, path string) (*part, error) {
	if autopilot.Recognises(head(path)) {
		log, err := autopilot.Open(ctx, path)
		if err != nil {
			return nil, err
		}
		return &part{log, path, log.Topics, log.Start, log.End, []string{path}, &log.Damage, "disarm before cutting the power, and copy the log again from its card"}, nil
	}
	b, err := bag.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	return &part{b, path, b.Topics, b.Start, b.End, b.Paths, &b.Damage, "stop the recorder with Ctrl-C, and copy the whole folder"}, nil
}

// head returns the first bytes of a regular file, or nothing.
func head(path string) []byte {
	const size = 512
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, size))
	return data
}
