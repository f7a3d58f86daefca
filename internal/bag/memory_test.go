package bag

import (
	"bytes"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// readTwice returns the number of messages, and all the memory that was allocated, which bounds the peak.
func readTwice(t *testing.T, f files) (count int, mebibytes float64, damage string) {
	t.Helper()
	folder := f.folder(t)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	b, err := Open(t.Context(), folder)
	check.NoError(t, err)
	defer b.Close()
	for range 2 {
		count = 0
		check.NoError(t, b.Read(twoTopics, func(Message) error {
			count++
			return nil
		}))
	}
	runtime.ReadMemStats(&after)
	return count, float64(after.TotalAlloc-before.TotalAlloc) / (1 << 20), strings.Join(b.Damage, "; ")
}

func TestMemoryIsLittleMoreThanTheLargestChunk(t *testing.T) {
	check.Slow(t)
	const chunkMiB = 32
	options := chunked(mcap.CompressionNone)
	options.ChunkSize = maxChunk
	for _, size := range []int{0, 330, 1 << 20} {
		messages := slices.Repeat([]Message{{0, time.Second, make([]byte, size)}}, chunkMiB<<20/(recordHead+messageHead+size))
		data := asMCAP(t, messages, options)
		count, used, _ := readTwice(t, files{"x.mcap": data})
		check.Near(t, "messages", float64(count), float64(len(messages)), 0)
		check.Below(t, "MiB", used, 1.1*chunkMiB)
	}
}

func TestALargePoolLeavesLittleRoomForGarbage(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	percent := func() float64 {
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	var pool pagePool
	for range largePool / pageSize {
		pool.get()
	}
	check.Near(t, "GOGC", percent(), 10, 0)
	pool.release()
	check.Near(t, "GOGC afterwards", percent(), 100, 0)
}

func TestOtherTopicsTakeNoMemory(t *testing.T) {
	recorded, want := ros1Drive(10)
	recorded = slices.Insert(recorded, 5, Message{camera, recorded[5].Arrival, make([]byte, 2*maxMessage)})
	for _, compression := range []string{"none", "lz4"} {
		count, used, _ := readTwice(t, files{"x.bag": ros1Bag(compression).write(t, recorded)})
		check.Near(t, "messages", float64(count), float64(len(want)), 0)
		check.Below(t, "MiB", used, 1)
	}
}

func TestLongMetadataIsNotParsedWhole(t *testing.T) {
	filler := func(size int) []byte { return bytes.Repeat([]byte("  - a: b\n"), size/9) }
	head := []byte("rosbag2_bagfile_information:\n  files:\n")
	list := []byte("  relative_file_paths:\r\n  - x_0.mcap\r\n\r\n  # one more\r\n  - x_2.mcap\r\n  topics:\n")
	part := asMCAP(t, recording(1), mcap.WriterOptions{})
	for _, c := range []struct {
		metadata []byte
		count    int
		damage   string
	}{
		{slices.Concat(head, filler(maxMetadata/2), list, filler(maxMetadata/2-200)), 2, ""},
		{slices.Concat(head, list, filler(maxMetadata)), 3, "over the limit of 16 MiB"},
		{listing(strings.Repeat("a,", maxFileList)), 3, "over the limit of 256 KiB"},
	} {
		count, used, damage := readTwice(t, files{"metadata.yaml": c.metadata, "x_0.mcap": part, "x_1.mcap": part, "x_2.mcap": part})
		if count != c.count || !strings.Contains(damage, c.damage) || c.damage == "" && damage != "" {
			t.Errorf("read %d messages, with damage %q", count, damage)
		}
		check.Below(t, "MiB", used, 17)
	}
}
