// Package recording reads several files, of any format that the project knows, as one stream of standard messages.
// It knows nothing of the filter.
package recording

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/tablelog"
)

// mostParts bounds the files that are open at once; docs/limits.md states it.
const mostParts = 500

// Recording is some open files.
type Recording struct {
	Topics     []bag.Topic
	Start, End time.Duration
	Paths      []string // every file that belongs to it
	// Derived has the sensors that are read from a table, or from a message of another type. Their topics are among Topics.
	Derived []Derived

	parts     []*part // by their start
	misfits   []Damage
	undecoded []undecoded
}

// Open opens bags, logs and tables as one recording. It works out the fields that the settings do not give.
// Close removes its temporary files.
func Open(ctx context.Context, settings mapping.Settings, paths ...string) (*Recording, error) {
	if len(paths) == 0 || len(paths) > mostParts {
		return nil, fmt.Errorf("%d files were given; give from 1 to %d, or a split bag's folder", len(paths), mostParts)
	}
	r := new(Recording)
	var leftOut error
	for _, path := range paths {
		p, err := openPart(ctx, path, &settings)
		if errors.Is(err, tablelog.ErrNoData) && len(paths) > 1 {
			leftOut = errors.Join(leftOut, err)
			r.misfits, r.Paths = append(r.misfits, Damage{path + " is left out, as it is no table of timed values", "give it a line of titles with a time, if it holds a sensor's"}), append(r.Paths, path)
			continue
		}
		if err == nil {
			err = r.add(p)
		}
		if err != nil {
			return nil, errors.Join(err, r.Close())
		}
	}
	err := r.join()
	if len(r.parts) == 0 {
		return nil, leftOut
	}
	if r.sortTopics(); err == nil {
		err = r.derive(&settings)
	}
	if err != nil {
		return nil, errors.Join(leftOut, err, r.Close())
	}
	r.sortTopics()
	return r, nil
}

// join puts the parts in order. Where they lie apart, it tries to bring the tables to the clock of one part after another.
func (r *Recording) join() error {
	err := r.checkJoined()
	for _, anchor := range slices.Clone(r.parts) {
		if err == nil {
			break
		}
		for _, p := range r.parts {
			if p.table == nil || p == anchor {
				continue
			}
			if failure := p.table.Join(anchor.start, anchor.end); failure != nil {
				return failure
			}
			p.start, p.end = p.table.Start, p.table.End
		}
		err = r.checkJoined()
	}
	for _, p := range r.parts {
		if len(p.topics) > 0 {
			r.Start, r.End = min(cmp.Or(r.Start, p.start), p.start), max(r.End, p.end)
		}
	}
	return err
}

func (r *Recording) sortTopics() {
	slices.SortFunc(r.Topics, func(x, y bag.Topic) int { return strings.Compare(x.Name+" "+x.Type, y.Name+" "+y.Type) })
	r.Topics = slices.Compact(r.Topics)
}

func (r *Recording) add(p *part) error {
	earlier := r.parts
	r.parts = append(r.parts, p)
	if p.table != nil {
		p.nameTable(earlier)
	}
	for _, other := range earlier {
		if err := checkApart(other, p); err != nil {
			return err
		}
	}
	r.Topics, r.Paths = append(r.Topics, p.topics...), append(r.Paths, p.paths...)
	return nil
}

// checkApart refuses two files that would give one sensor's messages twice, or mix two vehicles'.
func checkApart(a, b *part) error {
	const seam = time.Second // by which the parts of a split recording may overlap
	infoA, errA := os.Stat(a.name)
	infoB, errB := os.Stat(b.name)
	if errA == nil && errB == nil && os.SameFile(infoA, infoB) {
		return fmt.Errorf("%s is given twice; give it once", b.name)
	}
	overlap := min(a.end, b.end) - max(a.start, b.start)
	for _, topic := range a.topics {
		if overlap <= seam || !slices.Contains(b.topics, topic) {
			continue
		}
		if a.table != nil {
			return fmt.Errorf("%s and %s have the same columns for the same %.0f s; give only one of them, or titles that name the sensor", a.name, b.name, overlap.Seconds())
		}
		if strings.HasPrefix(topic.Type, "sensor_msgs/") || strings.HasPrefix(topic.Type, "nav_msgs/") {
			return fmt.Errorf("%s and %s both hold %s for the same %.0f s; give only one of them", a.name, b.name, topic.Name, overlap.Seconds())
		}
	}
	return nil
}

// checkJoined refuses files of different drives, or with different clocks.
func (r *Recording) checkJoined() error {
	const longestPause = 10 * time.Minute
	slices.SortStableFunc(r.parts, func(a, b *part) int { return cmp.Compare(a.start, b.start) })
	var last *part // to end, so far
	for _, p := range r.parts {
		if len(p.topics) == 0 {
			continue
		}
		if last != nil && p.start-last.end > longestPause {
			return fmt.Errorf("%s begins %v after %s ends, so they are not one recording; give files of one drive, recorded by one clock%s%s",
				p.name, (p.start - last.end).Round(time.Minute), last.name, p.describeStamp(), last.describeStamp())
		}
		if last == nil || p.end > last.end {
			last = p
		}
	}
	return nil
}

// Damage is something that could not be read.
type Damage struct{ Cause, Cure string }

// Damage says what could not be read. It may grow during Read.
func (r *Recording) Damage() (all []Damage) {
	for _, p := range r.parts {
		for _, cause := range *p.damage {
			all = append(all, Damage{cause, p.cure})
		}
	}
	return append(all, r.misfits...)
}

// Close releases the files.
func (r *Recording) Close() (err error) {
	for _, p := range r.parts {
		err = errors.Join(err, p.Close())
	}
	return err
}
