package recording

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/autopilot"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/internal/tablelog"
)

// reader is what each format provides.
type reader interface {
	io.Closer
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// part is one bag, log or table.
type part struct {
	reader
	name       string
	topics     []bag.Topic
	start, end time.Duration
	paths      []string
	damage     *[]string
	cure       string // for that

	definition func(rosType string) schema.Definition // nil unless it is a bag
	table      *tablelog.Log                          // nil unless it is one
}

// openPart tells the format from the bytes. What is no other is left to the bag's reader, which explains it.
func openPart(ctx context.Context, path string, settings *mapping.Settings) (*part, error) {
	p := &part{name: path, paths: []string{path}}
	switch head := head(path); {
	case autopilot.Recognises(head):
		log, err := autopilot.Open(ctx, path)
		if err != nil {
			return nil, err
		}
		p.reader, p.topics, p.start, p.end = log, log.Topics, log.Start, log.End
		p.damage, p.cure = &log.Damage, "disarm before cutting the power, and copy the log again from its card"
	case tablelog.Recognises(path, head):
		var specs []mapping.Spec
		for _, setting := range settings.Sensors {
			specs = append(specs, setting.Spec)
		}
		log, err := tablelog.Open(ctx, path, specs)
		if err != nil {
			return nil, err
		}
		p.reader, p.table, p.topics, p.start, p.end = log, log, []bag.Topic{log.Topic}, log.Start, log.End
		p.damage, p.cure = &log.Damage, "look at those lines, and copy the file again if it is not whole"
	default:
		b, err := bag.Open(ctx, path)
		if err != nil {
			return nil, err
		}
		p.reader, p.definition, p.topics, p.start, p.end, p.paths = b, b.Definition, b.Topics, b.Start, b.End, b.Paths
		p.damage, p.cure = &b.Damage, "stop the recorder with Ctrl-C, and copy the whole folder"
	}
	return p, nil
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

// nameTable gives tables with the same columns one topic, as the parts of one log, and any other a topic of its own.
func (p *part) nameTable(earlier []*part) {
	for _, other := range earlier {
		if other.table != nil && slices.Equal(other.table.Layout.Names, p.table.Layout.Names) {
			p.table.Topic = other.table.Topic
			break
		}
		if other.table != nil && other.table.Topic == p.table.Topic {
			p.table.Topic.Name = p.name
		}
	}
	p.topics = []bag.Topic{p.table.Topic}
}

func (p *part) describeStamp() string {
	if p.table == nil {
		return ""
	}
	return fmt.Sprintf("\n  %s was read with %s; the fields parameters can name another", p.name, p.table.Stamp)
}
