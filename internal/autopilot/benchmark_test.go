package autopilot

import (
	"os"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// benchmark opens a log and reads every topic, which is two passes over its bytes.
func benchmark(b *testing.B, data []byte) {
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		l, err := openBytes(data)
		check.NoError(b, err)
		check.NoError(b, l.Read(l.Topics, func(bag.Message) error { return nil }))
	}
}

// BenchmarkWritten is the hardest case: small records, all of which are of use.
func BenchmarkWritten(b *testing.B) {
	b.Run("ULog", func(b *testing.B) { benchmark(b, currentULog(10_000).data) })
	b.Run("ULog×10", func(b *testing.B) { benchmark(b, currentULog(100_000).data) })
	b.Run("DataFlash", func(b *testing.B) { benchmark(b, currentFlash(10_000).data) })
	b.Run("DataFlash×10", func(b *testing.B) { benchmark(b, currentFlash(100_000).data) })
}

func BenchmarkReal(b *testing.B) {
	for _, name := range []string{"racer.ulg", "hover.bin", "canberra.bin"} {
		b.Run(name, func(b *testing.B) {
			data, err := os.ReadFile(check.RealDrive(b, "originals/"+name))
			check.NoError(b, err)
			benchmark(b, data)
		})
	}
}
