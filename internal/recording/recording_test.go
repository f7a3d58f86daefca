package recording_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/recording"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func save(t testing.TB, text string) string {
	path := filepath.Join(t.TempDir(), "drive.csv")
	check.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// mounted spells a real drive as a table whose IMU is turned at random and has other units. It returns the fields that undo that.
func mounted(t *testing.T, name string, random *rand.Rand) (table string, gyro, accel mapping.Item) {
	order := [][3]int{{0, 1, 2}, {1, 2, 0}, {2, 0, 1}}[random.IntN(3)]
	signs := [][3]float64{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}[random.IntN(4)]
	negated := []float64{1, -1}[random.IntN(2)]
	gyro = mapping.Item{Role: mapping.Gyro, Unit: []string{"rad/s", "deg/s"}[random.IntN(2)]}
	accel = mapping.Item{Role: mapping.Accel, Unit: []string{"m/s^2", "g", "mg"}[random.IntN(3)]}
	for i, column := range order {
		minus := map[float64]string{-1: "-"}
		gyro.Fields = append(gyro.Fields, minus[signs[i]]+"g"+"xyz"[column:column+1])
		accel.Fields = append(accel.Fields, minus[signs[i]*negated]+"a"+"xyz"[column:column+1])
	}
	var text strings.Builder
	text.WriteString("time,gx,gy,gz,ax,ay,az,lat,lon\n")
	gyroUnit, accelUnit, rows := gyro.Factor(), accel.Factor(), 0
	for e := range rig.Real(t, name) {
		switch m := e.Message.(type) {
		case *msgs.Imu:
			var w, a [3]float64
			for i, v := range [][2]float64{{m.AngularVelocity.X, m.LinearAcceleration.X}, {m.AngularVelocity.Y, m.LinearAcceleration.Y}, {m.AngularVelocity.Z, m.LinearAcceleration.Z}} {
				w[order[i]], a[order[i]] = signs[i]*v[0]/gyroUnit, negated*signs[i]*v[1]/accelUnit
			}
			fmt.Fprintf(&text, "%d,%.5g,%.5g,%.5g,%.5g,%.5g,%.5g,,\n", e.Arrival, w[0], w[1], w[2], a[0], a[1], a[2])
		case *msgs.NavSatFix:
			fmt.Fprintf(&text, "%d,,,,,,,%.9f,%.9f\n", e.Arrival, m.Latitude, m.Longitude)
		}
		if rows++; rows == 60_000 {
			break
		}
	}
	return text.String(), gyro, accel
}

func TestARealDrivesUnitsAndAxesAreRightOrAskedAbout(t *testing.T) {
	cars := []string{"tokyo", "canyon", "hills", "suburb", "slam", "boston", "dresden"}
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range append(cars, "husky", "rover", "weave", "cart", "field", "plane", "quad", "hover", "canberra", "racer") {
		table, gyro, accel := mounted(t, name, random)
		r, err := recording.Open(t.Context(), mapping.Settings{}, save(t, table))
		check.NoError(t, err)
		imu := r.Derived[0]
		right := imu.Spec[:2].String() == mapping.Spec{gyro, accel}.String()
		t.Logf("%s: right %v, %d questions; %v", name, right, len(imu.Questions), imu.Why)
		if asks := len(imu.Questions) > 0; !right && !asks || slices.Contains(cars, name) && (!right || asks) {
			t.Errorf("%s: got %s, want %s, %s; it asks %v", name, imu.Spec, gyro, accel, imu.Questions)
		}
		check.NoError(t, r.Close())
	}
}

// circling has rows as dense as tables come, every cell of which is read.
func circling(rows int) string {
	var text strings.Builder
	text.WriteString("time,gx,gy,gz,ax,ay,az,lat,lon,alt,speed,course\n")
	for i := range rows {
		t := float64(i) / 5
		east, north := math.Sincos(t / 10)
		fmt.Fprintf(&text, "%.6f,%.6f,0.001234,-0.100000,%.6f,-0.500000,9.806650,%.8f,%.8f,450.123,5.000,%.2f\n",
			1.7e9+t, east/100, north/100, 47.4+north*50/111200, 8.5+east*50/75270, math.Mod(t/10*180/math.Pi+90, 360))
	}
	return text.String()
}

func readAll(t testing.TB, r *recording.Recording, each func()) {
	check.NoError(t, r.Read(r.Topics, func(bag.Message) error {
		each()
		return nil
	}))
}

func TestMemoryDoesNotGrowWithATable(t *testing.T) {
	var held [2]float64
	for i, rows := range []int{20_000, 200_000} {
		r, err := recording.Open(t.Context(), mapping.Settings{}, save(t, circling(rows)))
		check.NoError(t, err)
		count := 0
		readAll(t, r, func() {
			if count++; count == 2*rows {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				held[i] = float64(stats.HeapAlloc) / 1e6
			}
		})
		check.Near(t, "messages", float64(count), float64(3*rows), 0)
		check.NoError(t, r.Close())
	}
	check.Below(t, "further MB held", held[1]-held[0], 1)
}

func BenchmarkTable(b *testing.B) {
	for _, rows := range []int{30_000, 300_000} {
		text := circling(rows)
		path := save(b, text)
		b.Run(fmt.Sprint("open/", rows), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				r, err := recording.Open(b.Context(), mapping.Settings{}, path)
				check.NoError(b, err)
				check.NoError(b, r.Close())
			}
		})
		b.Run(fmt.Sprint("read/", rows), func(b *testing.B) {
			r, err := recording.Open(b.Context(), mapping.Settings{}, path)
			check.NoError(b, err)
			defer r.Close()
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				readAll(b, r, func() {})
			}
		})
	}
}

func FuzzTable(f *testing.F) {
	f.Add(circling(12), "", "")
	f.Add("Log\nDate;Time;wx;wy;wz;acc[0];acc[1];acc[2];lat;ns;lon;ew;fix;hacc;vn;ve;wheel_l;wheel_r;mx;my;mz;pressure\n"+
		"1.2.2020;23:59:59,5;0;0;1;0;0;1;4720,1;S;830;W;3;1;1;1;1;1;1;40;1;990\n2.2.2020;0:00:00;0;0;1;0;0;1;4720,2;S;830;W;3;1;1;1;1;1;1;40;1;990\n", "", "")
	f.Add("1 0 0 0 0 0 -0.1\n1.01 0 0 0 0 0 -0.1\n1.02 0 0 0 0 0 -0.1\n", "", "")
	f.Add(circling(3), "gyro=gx -gy gz in 2 deg, accel=ax ay az, stamp=time alt in ms, valid=speed", "latitude=lat in ddmm, longitude=-lon, once, sigma=alt, hemisphere=gx gy")
	path := filepath.Join(f.TempDir(), "drive.csv")
	f.Fuzz(func(t *testing.T, text, imu, fix string) {
		var settings mapping.Settings
		settings.Sensors[mapping.IMU].Spec, _ = mapping.Parse(mapping.IMU, imu)
		settings.Sensors[mapping.Fix].Spec, _ = mapping.Parse(mapping.Fix, fix)
		check.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		r, err := recording.Open(t.Context(), settings, path)
		if err != nil {
			return
		}
		defer r.Close()
		for _, d := range r.Derived {
			if _, err := mapping.Parse(d.Sensor, d.Spec.String()); err != nil && len(d.Spec.String()) < 4000 {
				t.Fatalf("what it wrote cannot be read: %v", err)
			}
		}
		_ = r.Read(r.Topics, func(m bag.Message) error { // it may refuse a mix of decimal marks
			if into := msgs.New(r.Topics[m.Topic].Type); into != nil && r.Derived != nil {
				check.NoError(t, msgs.Decode(m.Data, into))
			}
			return nil
		})
	})
}
