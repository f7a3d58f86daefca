package integrity

import (
	"testing"
	"time"
)

func TestOnlyABackupFilterThatFitsTakesOver(t *testing.T) {
	for misfit, want := range map[float64]bool{0: true, 1: false} {
		own, other := standing(0), standing(2)
		var w Watchdog
		var handOver bool
		for ; own.Now.Time < 20*time.Second && !handOver; own.Now.Time += time.Second / 10 {
			if w.BackupRuns || w.Watch(own, 1) {
				handOver, _ = w.Judge(Candidate{Bank: own, Misfit: 1, Aligned: true}, Candidate{Bank: other, Misfit: misfit, Aligned: true})
			}
		}
		if handOver != want {
			t.Errorf("at a misfit of %v, handing over is %v", misfit, handOver)
		}
	}
}
