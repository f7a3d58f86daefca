package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func BenchmarkReplayToCSV(b *testing.B) {
	args := []string{"replay", check.RealDrive(b, "tokyo"), "--output", filepath.Join(b.TempDir(), "track.csv")}
	for b.Loop() {
		if run(b.Context(), args, io.Discard, io.Discard) != 0 {
			b.Fatal("the replay failed")
		}
	}
}
