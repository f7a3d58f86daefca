package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"strconv"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func BenchmarkReplayToCSV(b *testing.B) {
	benchmarkReplay(b, check.RealDrive(b, "tokyo"))
}

func BenchmarkLaps(b *testing.B) {
	for _, laps := range []int{1, 10} {
		path := saveLaps(b, laps)
		b.Run(fmt.Sprint(laps), func(b *testing.B) { benchmarkReplay(b, path) })
		b.Run(fmt.Sprint(laps, " smoothed"), func(b *testing.B) { benchmarkReplay(b, path, "--smooth") })
	}
}

// saveLaps writes a bag in which the city drive follows itself. Each lap starts with a jump back to the start.
func saveLaps(b *testing.B, laps int) string {
	const length = 930 // s
	path, lap, files := b.TempDir()+"/laps.mcap", rig.Real(b, "tokyo"), new(outputs)
	events := replay.Events(func(yield func(sim.Event) bool) {
		for i := range laps {
			for e := range lap {
				sim.ClockOffset(float64(i * length))(&e)
				sim.Late(float64(i * length))(&e)
				if !yield(e) {
					return
				}
			}
		}
	})
	check.NoError(b, saveBag(b.Context(), files, path, &replay.Job{Source: events, Topics: replay.Events(lap).Topics()}))
	check.NoError(b, files.Commit())
	return path
}

func benchmarkReplay(b *testing.B, bag string, flags ...string) {
	args := append([]string{"replay", bag, "--output", b.TempDir() + "/track.csv"}, flags...)
	debug.FreeOSMemory()
	check.NoError(b, os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)) // resets the peak
	for b.Loop() {
		if run(b.Context(), args, io.Discard, io.Discard) != 0 {
			b.Fatal("the replay failed")
		}
	}
	status, err := os.ReadFile("/proc/self/status")
	check.NoError(b, err)
	peak, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	check.NoError(b, err)
	b.ReportMetric(peak/1024, "peak-MiB")
}
