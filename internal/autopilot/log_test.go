package autopilot

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestRecognises(t *testing.T) {
	for name, c := range map[string]struct {
		head []byte
		want bool
	}{
		"ULog":                         {imuULog(0).data, true},
		"DataFlash":                    {imuFlash(0).data, true},
		"DataFlash with its start cut": {imuFlash(0).data[5:], true},
		"the mark alone":               {record("\xA3\x95\x80").text("", 200), false},
		"a table":                      {[]byte("time,lat,lon\n"), false},
		"nothing":                      {nil, false},
	} {
		if Recognises(c.head) != c.want {
			t.Errorf("%s: recognised = %v", name, !c.want)
		}
	}
}

func TestReadGivesTheTopicsAskedFor(t *testing.T) {
	l := opened(t, imuULog(5).data)
	var counts [3]int
	check.NoError(t, l.Read([]bag.Topic{allTopics[transformsTopic], {Name: "/imu/data", Type: "other"}, allTopics[imuTopic]}, func(m bag.Message) error {
		counts[m.Topic]++
		return nil
	}))
	if counts != [3]int{2: 5} {
		t.Errorf("counts = %v", counts)
	}
}

func TestReadStopsAtAnError(t *testing.T) {
	enough := errors.New("enough")
	for _, data := range [][]byte{currentULog(100).data, currentFlash(100).data} {
		l := opened(t, data)
		for _, last := range []int{1, 10, keepsPromises(t, l) - 1} {
			count := 0
			err := l.Read(l.Topics, func(bag.Message) error {
				if count++; count >= last {
					return enough
				}
				return nil
			})
			if !errors.Is(err, enough) || count != last {
				t.Errorf("%d visits and %v, want %d and visit's error", count, err, last)
			}
		}
	}
}

func TestAFileIsReadConcurrentlyUntilTheContextEnds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "flight.ulg")
	check.NoError(t, os.WriteFile(path, imuULog(20_000).data, 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	l, err := Open(ctx, path)
	check.NoError(t, err)
	defer l.Close()
	var readers errgroup.Group
	var counts [3]int
	for i := range counts {
		readers.Go(func() error {
			return l.Read(l.Topics, func(bag.Message) error { counts[i]++; return nil })
		})
	}
	check.NoError(t, readers.Wait())
	if counts != [3]int{20_000, 20_000, 20_000} {
		t.Errorf("counts = %v", counts)
	}
	if err := l.Read(l.Topics, func(bag.Message) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v, want the context's", err)
	}
}

func TestAFullQueueLosesNothing(t *testing.T) {
	u := imuULog(0)
	for i := range int64(2 * maxQueued) {
		u.message(combinedID, combined(2_000_000-i))
	}
	exactly[*msgs.Imu](t, 2*maxQueued, opened(t, u.data), imuTopic)
}

func TestTenTimesTheLengthTakesTheSameMemory(t *testing.T) {
	allocated := func(data []byte) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		l, err := openBytes(data)
		check.NoError(t, err)
		check.NoError(t, l.Read(l.Topics, func(bag.Message) error { return nil }))
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	check.Below(t, "growth for ULog", allocated(currentULog(20_000).data)/allocated(currentULog(2000).data), 1.1)
	check.Below(t, "growth for DataFlash", allocated(currentFlash(20_000).data)/allocated(currentFlash(2000).data), 1.1)
}
