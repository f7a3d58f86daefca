package autopilot

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// imuLogs write a log of each format, with a number of IMU samples and nothing after them.
var imuLogs = map[string]func(count int) []byte{
	"ULog":      func(count int) []byte { return imuULog(count).data },
	"DataFlash": func(count int) []byte { return imuFlash(count).data },
}

func TestACutLogGivesEveryWholeRecord(t *testing.T) {
	for name, write := range imuLogs {
		t.Run(name, func(t *testing.T) {
			whole := write(10)
			for size := len(write(9)) + 1; size < len(whole); size++ {
				exactly[*msgs.Imu](t, 9, opened(t, whole[:size], "flight is cut short"), imuTopic)
			}
		})
	}
}

func TestDamageCostsOnlyTheRecordsThatItTouches(t *testing.T) {
	noise := make([]byte, 512)
	_, err := rand.NewChaCha8([32]byte{}).Read(noise)
	check.NoError(t, err)
	for name, write := range imuLogs {
		for kind, rubbish := range map[string][]byte{"zeros": make([]byte, 512), "ones": bytes.Repeat([]byte{255}, 512), "noise": noise} {
			t.Run(name+"/"+kind, func(t *testing.T) {
				data, from := write(100), len(write(40))+20
				copy(data[from:], rubbish)
				touched := (20+len(rubbish))/(len(write(2))-len(write(1))) + 1
				for _, imu := range exactly[*msgs.Imu](t, 100-touched, opened(t, data, "within it are left out"), imuTopic) {
					checkIMU(t, imu)
				}
			})
		}
	}
}

func TestADamagedTimeIsLeftOut(t *testing.T) {
	for _, wrong := range []int64{0, 7, 15_000_000, 1 << 45, -1} {
		for _, after := range []int{0, 1, 20} {
			u := imuULog(0)
			u.imuSamples(10_000_000, 20)
			u.message(combinedID, combined(wrong))
			u.imuSamples(10_200_000, after)
			if wrong == 15_000_000 && after == 0 { // nothing speaks against it
				continue
			}
			l := opened(t, u.data, "1 readings have times")
			exactly[*msgs.Imu](t, 20+after, l, imuTopic)
			check.Below(t, "end", l.End.Seconds(), 10.4)
		}
	}
}

func TestAWrongFirstTimeDoesNotStretchTheLog(t *testing.T) {
	for _, wrong := range []int64{7, 1 << 45} {
		u := imuULog(0)
		u.message(combinedID, combined(wrong))
		u.imuSamples(500_000_000, 20)
		if l := opened(t, u.data); l.Start != 500*time.Second || l.End != 500190*time.Millisecond {
			t.Errorf("after %d µs, the log runs from %v to %v", wrong, l.Start, l.End)
		}
	}
}

func TestGapsAreNoDamage(t *testing.T) {
	u := imuULog(20)
	u.imuSamples(900_000_000, 20)
	for i := range int64(10) {
		u.imuSamples(910_000_000+i*5_000_000, 1)
	}
	exactly[*msgs.Imu](t, 50, opened(t, u.data), imuTopic)
}

func TestASecondBootIsLeftOut(t *testing.T) {
	l := opened(t, slices.Concat(imuFlash(2000).data, imuFlash(3000).data), "the 3000 readings after that")
	exactly[*msgs.Imu](t, 2000, l, imuTopic)
}

func TestOneWrongDateDoesNotShiftTheLog(t *testing.T) {
	u := newULog()
	u.topic(gpsID, "vehicle_gps_position", gpsFields)
	first := gps(1_000_000, 3, 1)
	first[48+5] ^= 1 // in time_utc_usec
	u.message(gpsID, first)
	u.message(gpsID, gps(1_200_000, 3, 1))
	u.message(gpsID, gps(1_400_000, 3, 1))
	if got, want := opened(t, u.data).Start, utcAtBoot*time.Microsecond+time.Second; got != want {
		t.Errorf("start = %v, want %v", got, want)
	}
}
