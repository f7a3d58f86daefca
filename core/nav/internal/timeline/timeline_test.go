package timeline

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// log is a filter that writes down what it is given.
type log struct{ text string }

func (l *log) Begin(*imu.Sample)     {}
func (l *log) Finish(*imu.Sample)    {}
func (l *log) CopyFrom(other *log)   { *l = *other }
func (l *log) Advance(s *imu.Sample) { l.text += fmt.Sprint(s.Time, " ") }

func (l *log) Fuse(name *string, _ time.Duration) innovation.Record {
	l.text += *name + " "
	return innovation.Record{}
}

func TestFilterAndFollowerGetEverythingInOrderOnce(t *testing.T) {
	const step, count = 100 * time.Millisecond, 30
	check.Property(t, func(t *rapid.T) {
		lateness := rapid.SliceOfN(rapid.IntRange(-3, 18), count, count).Draw(t, "lateness")
		reports, follower, want := 0, new(log), ""
		line := Timeline[string, *log]{
			Filter: new(log), Follower: follower, NewCheckpoint: func() *log { return new(log) },
			Report: func(*string, innovation.Record) { reports++ },
		}
		for tick := range 2 * count {
			line.AddSample(imu.Sample{Time: time.Duration(tick) * step})
			want += fmt.Sprint(time.Duration(tick)*step, " ")
			for i, late := range lateness {
				name, at := fmt.Sprint("m", i), i+5
				if at == tick {
					want += name + " "
				}
				if at+late != tick {
					continue
				}
				if due, inReach := line.Admit(&name, time.Duration(at)*step-step/2); inReach {
					line.Insert(&name, 0, due)
				}
			}
		}
		line.Flush()
		if line.Filter.text != want || follower.text != want || reports != count {
			t.Fatalf("%d reports; got\n%s\n%s\nwant\n%s", reports, line.Filter.text, follower.text, want)
		}
	})
}

func TestRetractedSamplesLeaveNoTrace(t *testing.T) {
	const step = 100 * time.Millisecond
	line := Timeline[string, *log]{Filter: new(log), NewCheckpoint: func() *log { return new(log) }, Report: func(*string, innovation.Record) {}}
	for tick := range 6 {
		line.AddSample(imu.Sample{Time: time.Duration(tick) * step})
	}
	line.Insert(new("m"), 0, 350*time.Millisecond)
	line.Retract(2 * step)
	line.AddSample(imu.Sample{Time: 250 * time.Millisecond})
	line.AddSample(imu.Sample{Time: 360 * time.Millisecond})
	if want := "0s 100ms 200ms 250ms 360ms m "; line.Filter.text != want {
		t.Errorf("got %q, want %q", line.Filter.text, want)
	}
}

func TestSparseCheckpointsStillReachTheWholeHistory(t *testing.T) {
	const step = 100 * time.Millisecond
	for ticks := 100; ticks < 110; ticks++ { // every phase of the spacing
		line := Timeline[string, *log]{Filter: new(log), NewCheckpoint: func() *log { return new(log) }, Report: func(*string, innovation.Record) {}}
		at, want := time.Duration(ticks-1)*step-History, ""
		for tick := range ticks {
			line.AddSample(imu.Sample{Time: time.Duration(tick) * step})
			want += fmt.Sprint(line.Now(), " ")
			if line.Now() == at {
				want += "m "
			}
		}
		if kept := len(line.checkpoints.items); kept > 4 {
			t.Errorf("%d checkpoints are kept, though nothing has come late", kept)
		}
		if due, inReach := line.Admit(new("m"), at); inReach {
			line.Insert(new("m"), 0, due)
		}
		line.AddSample(imu.Sample{Time: time.Duration(ticks) * step})
		if want += fmt.Sprint(line.Now(), " "); line.Filter.text != want {
			t.Errorf("got\n%s\nwant\n%s", line.Filter.text, want)
		}
	}
}
