package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// row is the IMU's sample with the latest fix, as a logger would have them.
type row struct {
	time     time.Duration
	w, a     msgs.Vector3
	fix      msgs.NavSatFix
	isNewFix bool
}

func drivenRows() (rows []row) {
	s := sim.Rover(sim.Tour(56, 4)...)
	s.IMU.Rate, s.Doppler.Rate, s.Wheels.Rate = 50, 0, 0
	for e := range s.Drive().Events() {
		switch m := e.Message.(type) {
		case *msgs.Imu:
			rows = append(rows, row{time: m.Stamp.SinceEpoch(), w: m.AngularVelocity, a: m.LinearAcceleration})
			if n := len(rows); n > 1 {
				rows[n-1].fix = rows[n-2].fix
			}
		case *msgs.NavSatFix:
			rows[len(rows)-1].fix, rows[len(rows)-1].isNewFix = *m, true
		}
	}
	return rows
}

func cells(values ...float64) string {
	var all []string
	for _, v := range values {
		all = append(all, strconv.FormatFloat(v, 'f', 10, 64))
	}
	return strings.Join(all, ",")
}

func (r row) seconds() string {
	return fmt.Sprintf("%d.%03d", r.time/time.Second, r.time%time.Second/time.Millisecond)
}
func (r row) imu() string     { return cells(r.w.X, r.w.Y, r.w.Z, r.a.X, r.a.Y, r.a.Z) }
func (r row) place() string   { return cells(r.fix.Latitude, r.fix.Longitude, r.fix.Altitude) }
func (r row) date() time.Time { return time.Unix(0, int64(r.time)).UTC() }

const imuTitles, placeTitles = "gx,gy,gz,ax,ay,az", "lat,lon,alt"

// tableOf leaves out a row that is spelled as "".
func tableOf(rows []row, header string, spell func(row) string) string {
	lines := []string{header}
	for _, r := range rows {
		if line := spell(r); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

func timedAs(rows []row, title string, spell func(row) string) string {
	return tableOf(rows, title+","+imuTitles+","+placeTitles, func(r row) string { return spell(r) + "," + r.imu() + "," + r.place() })
}

func onlyFixes(spell func(row) string) func(row) string {
	return func(r row) string {
		if !r.isNewFix {
			return ""
		}
		return spell(r)
	}
}

// saveTables returns the files' names.
func saveTables(t *testing.T, files ...string) string {
	var names []string
	for pair := range slices.Chunk(files, 2) {
		check.NoError(t, os.WriteFile(pair[0], []byte(pair[1]), 0o600))
		names = append(names, pair[0])
	}
	return strings.Join(names, " ")
}

// gapsBetween joins two tracks at their ends, since they may have different epochs.
func gapsBetween(t *testing.T, got, want score.Track) (gaps score.Series) {
	t.Helper()
	shift := got[len(got)-1].Time - want[len(want)-1].Time
	for _, p := range want {
		if q, covered := got.At(p.Time + shift); covered && q.HasPosition() && p.HasPosition() {
			gaps = append(gaps, q.Distance(p))
		}
	}
	check.Above(t, "share compared", float64(len(gaps))/float64(len(want)), 0.9)
	return gaps
}

func inUTF16(text string) string {
	data, _ := binary.Append([]byte{0xff, 0xfe}, binary.LittleEndian, utf16.Encode([]rune(text)))
	return string(data)
}

func minutes(degrees float64) float64 { return 100*math.Trunc(degrees) + 60*math.Mod(degrees, 1) }

func TestEveryFormOfATableGivesTheCleanOnesTrack(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := drivenRows()
	clean := timedAs(rows, "time", row.seconds)
	cteskf(t, 0, "inspect -o robot.yaml "+saveTables(t, "clean.csv", clean))
	want := trackOf(t, "--params robot.yaml clean.csv")
	header, body, _ := strings.Cut(clean, "\n")
	sinceBoot := func(r row) time.Duration { return r.time - sim.Epoch + 7*time.Second }
	dated := func(layout string) func(row) string { return func(r row) string { return r.date().Format(layout) } }
	gnss := tableOf(rows, "stamp,latitude,longitude,altitude", onlyFixes(func(r row) string { return r.seconds() + "," + r.place() }))
	imu := tableOf(rows, "t,"+imuTitles, func(r row) string { return r.seconds() + "," + r.imu() })
	rtklib := func(layout func(gpst time.Time) string) string {
		return "% program : RTKPOST\n" + tableOf(rows, "%  GPST  latitude(deg) longitude(deg)  height(m)  Q", onlyFixes(func(r row) string {
			return layout(r.date().Add(18*time.Second)) + " " + strings.ReplaceAll(r.place(), ",", "  ") + " 1"
		}))
	}
	const g, deg = 9.80665, sim.Degree
	for name, files := range map[string][]string{
		"German Excel":      {"a.csv", "sep=;\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(clean)},
		"UTF-16 and tabs":   {"a.txt", inUTF16(strings.ReplaceAll(clean, ",", "\t"))},
		"NumPy":             {"a.dat", "# " + strings.ReplaceAll(clean, ",", "  ")},
		"quoted":            {"a.csv", `"` + strings.NewReplacer(",", `","`, "\n", "\",\n\"").Replace(clean) + `"` + "\n"},
		"preamble":          {"a.csv", "Logger v2\nStart time,noon,\n\n" + header + "\ns,rad/s,rad/s,rad/s,m/s2,m/s2,m/s2,deg,deg,m\n" + body},
		"nanoseconds":       {"a.csv", timedAs(rows, "%time", func(r row) string { return fmt.Sprint(int64(r.time)) })},
		"since boot":        {"a.csv", timedAs(rows, "t", func(r row) string { return fmt.Sprint(sinceBoot(r).Microseconds()) })},
		"unit in the title": {"a.csv", timedAs(rows, "Time [ms]", func(r row) string { return fmt.Sprint(sinceBoot(r).Milliseconds()) })},
		"ISO 8601":          {"a.csv", timedAs(rows, "Timestamp", dated(time.RFC3339Nano))},
		"date and time":     {"a.csv", timedAs(rows, "Date,Time", dated("02.01.2006,15:04:05.000"))},
		"American":          {"a.csv", timedAs(rows, "Time", dated("1/2/2006 3:04:05.000 PM"))},
		"over midnight":     {"a.csv", timedAs(rows, "Time", func(r row) string { return r.date().Add(106*time.Minute + 10*time.Second).Format("15:04:05.000") })},
		"hhmmss":            {"a.csv", timedAs(rows, "utc", dated("150405.00"))},
		"two columns":       {"a.csv", timedAs(rows, "header.stamp.sec,header.stamp.nanosec", func(r row) string { return fmt.Sprint(int64(r.time/time.Second), ",", int64(r.time%time.Second)) })},
		"units and axes": {"a.csv", tableOf(rows, "Time (s),Gyro X (°/s),Gyro Y (°/s),Gyro Z (°/s),AccX,AccY,AccZ,GPS Lat,GPS Lon,Height [ft]", func(r row) string {
			return r.seconds() + "," + cells(-r.w.Z/deg, r.w.X/deg, -r.w.Y/deg, -r.a.Z/g, r.a.X/g, -r.a.Y/g, r.fix.Latitude*deg, r.fix.Longitude*deg, r.fix.Altitude/0.3048)
		})},
		"empty cells": {"a.csv", tableOf(rows, header, func(r row) string {
			return r.seconds() + "," + r.imu() + "," + map[bool]string{true: r.place(), false: ",,"}[r.isNewFix]
		})},
		"NMEA's degrees": {"a.csv", tableOf(rows, "time,"+imuTitles+",lat,lat_dir,lon,lon_dir,alt", func(r row) string {
			return r.seconds() + "," + r.imu() + "," + cells(minutes(r.fix.Latitude)) + ",N," + cells(minutes(r.fix.Longitude)) + ",E," + cells(r.fix.Altitude)
		})},
		"one for each sensor": {"gnss.csv", gnss, "imu.csv", imu},
		"RTKLIB's dates":      {"imu.csv", imu, "rover.pos", rtklib(func(gpst time.Time) string { return gpst.Format("2006/01/02 15:04:05.000") })},
		"RTKLIB's weeks": {"imu.csv", imu, "rover.pos", rtklib(func(gpst time.Time) string {
			return fmt.Sprintf("2288 %.3f", gpst.Sub(time.Date(2023, 11, 12, 0, 0, 0, 0, time.UTC)).Seconds())
		})},
		"u-center": {"imu.csv", imu, "a.csv", tableOf(rows, "UTC,"+placeTitles, onlyFixes(func(r row) string { return r.date().Format("15:04:05.000 01/02/2006,") + r.place() }))},
		"two clocks": {
			"imu.csv", tableOf(rows, "timestamp,"+imuTitles, func(r row) string { return fmt.Sprint(sinceBoot(r).Microseconds(), ",", r.imu()) }),
			"a.csv", tableOf(rows, "timestamp,time_utc_usec,"+placeTitles, onlyFixes(func(r row) string {
				return fmt.Sprint(sinceBoot(r).Microseconds(), ",", r.time.Microseconds(), ",", r.place())
			})),
		},
		"Excel's days": {"a.csv", timedAs(rows, "Time", func(r row) string { return fmt.Sprintf("%.12f", r.time.Hours()/24+25569) })},
		"Xsens":        {"a.csv", timedAs(rows, "SampleTimeFine", func(r row) string { return fmt.Sprint(sinceBoot(r).Microseconds() / 100) })},
		"only units":   {"a.csv", strings.Replace(clean, imuTitles, "S_x [rad s^-1],S_y [rad s^-1],S_z [rad s^-1],R_x [m s^-2],R_y [m s^-2],R_z [m s^-2]", 1)},
		"two IMUs": {"gnss.csv", gnss, "imu.csv", tableOf(rows, "time,I,"+imuTitles, func(r row) string {
			other := r
			other.w.X += 0.01
			return r.seconds() + ",0," + r.imu() + "\n" + r.seconds() + ",1," + other.imu()
		})},
		"a phone's": {
			"Accelerometer.csv", tableOf(rows, "time,z,y,x", func(r row) string { return r.seconds() + "," + cells(r.a.Z, r.a.Y, r.a.X) }),
			"Gyroscope.csv", tableOf(rows, "time,z,y,x", func(r row) string { return r.seconds() + "," + cells(r.w.Z, r.w.Y, r.w.X) }), "Location.csv", gnss,
		},
		"in two parts": {"2.csv", timedAs(rows[1000:], "time", row.seconds), "1.csv", timedAs(rows[:1000], "time", row.seconds)},
	} {
		t.Run(name, func(t *testing.T) {
			names := saveTables(t, files...)
			said, warnings := cteskf(t, 0, "inspect -o robot.yaml "+names)
			gaps := gapsBetween(t, trackOf(t, "--params robot.yaml "+names), want)
			limit := map[bool]float64{true: 0.05, false: 0.001}[name == "a phone's"] // its first sample lacks an acceleration
			if !(gaps.Quantile(0.95) < limit) || warnings != "" {
				t.Errorf("it lies %.4f m from the clean table's track:\n%s%s", gaps.Quantile(0.95), said, warnings)
			}
		})
	}
}

func TestATableThatCannotBeReadSaysWhy(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := drivenRows()
	clean := timedAs(rows, "time", row.seconds)
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	header, body, _ := strings.Cut(clean, "\n")
	for want, text := range map[string]string{
		"no line of titles":            body,
		"no row of numbers":            header + "\n",
		"too coarse":                   timedAs(rows, "time", func(row) string { return "1.70E+09" }),
		"sort the rows":                timedAs(reversed, "time", row.seconds),
		"write decimals with a point":  strings.ReplaceAll(clean, ".", ","),
		"which is no time":             timedAs(rows, "time", func(row) string { return "13:20.5" }),
		"there is no IMU":              strings.Replace(clean, imuTitles, "a,b,c,d,e,f", 1),
		"show no gravity":              tableOf(rows, header, func(r row) string { r.a.Z -= 9.8; return r.seconds() + "," + r.imu() + "," + r.place() }),
		`lat holds "47°24'N"`:          tableOf(rows, header, func(r row) string { return r.seconds() + "," + r.imu() + ",47°24'N,8°30'E,450" }),
		"check that they are not swap": tableOf(rows, header, func(r row) string { return r.seconds() + "," + r.imu() + ",139.7,35.6,4" }),
	} {
		_, refusal := cteskf(t, 1, "inspect "+saveTables(t, "a.csv", text))
		contains(t, refusal, "a.csv", want)
	}
	saveTables(t, "a.csv", clean, "b.csv", clean)
	for line, want := range map[string]string{
		"replay a.csv b.csv":                            "have the same columns",
		"replay a.csv -p gnss_fix.fields:=latitude=lat": "give latitude and longitude",
		"replay a.csv -p odometry.fields:=speed=v":      "a.csv lacks v, and has time, gx",
	} {
		_, refusal := cteskf(t, 1, line)
		contains(t, refusal, want)
	}
}

func TestATablesWheelsAreFusedAndAnEmptyFileIsLeftOut(t *testing.T) {
	t.Chdir(t.TempDir())
	drive := sim.Rover(sim.Tour(56, 4)...).Drive()
	names := saveTables(t, "notes.csv", "", "a.csv", timedAs(drivenRows(), "time,Wheel velocity", func(r row) string {
		return r.seconds() + "," + cells(3.6*drive.Truth(sim.Seconds(r.time)).Velocity.Norm())
	}))
	said, warnings := cteskf(t, 0, "inspect -o robot.yaml "+names)
	contains(t, said+warnings, "speed=wheel_velocity in km/h", "notes.csv is left out")
	said, _ = cteskf(t, 0, "replay --params robot.yaml "+names)
	contains(t, said, "wheeled, as it has wheel odometry")
}

func TestWhatTheDataCannotDecideIsAsked(t *testing.T) {
	t.Chdir(t.TempDir())
	parked := saveTables(t, "parked.csv", timedAs(drivenRows()[:240], "time", row.seconds))
	said, _ := cteskf(t, 0, "inspect -o robot.yaml "+parked)
	contains(t, said, "show the gyro's unit, so it is taken to be in rad/s [undecided-field]", "ax is taken to point forward")
	contains(t, read(t, "robot.yaml"), "# To check, in parked.csv: no turns")
	if _, warnings := cteskf(t, 0, "replay --params robot.yaml "+parked); warnings != "" {
		t.Errorf("it asks again: %s", warnings)
	}
}

func TestADamagedTableGivesWhatIsReadable(t *testing.T) {
	t.Chdir(t.TempDir())
	clean := timedAs(drivenRows(), "time", row.seconds)
	want := trackOf(t, saveTables(t, "clean.csv", clean))
	lines := strings.Split(clean, "\n")
	lines[503] = lines[503][:40]
	lines[903] = "19" + lines[903][2:]
	lines[1203] = "13" + lines[1203][2:]
	lines[1503] = strings.Replace(lines[1503], ",", ",@", 1)
	lines[1803] = lines[0]
	for end, note := range map[string]string{"1700000056.02,0.1": "cut short within its last row", strings.Repeat("\x00", 999): "cannot be read from line 2803 on"} {
		_, warnings := cteskf(t, 0, "replay "+saveTables(t, "a.csv", strings.Join(lines, "\n")+end))
		contains(t, warnings, note, "wrong number of values, which are left out: 1, from line 504 on", "out of order, which are left out: 2, from line 904 on",
			"not numbers, which are left out: 1, from line 1504 on", "no time, which are left out: 1, from line 1804 on")
		check.Below(t, "gap", gapsBetween(t, trackOf(t, "a.csv"), want).Quantile(0.95), 0.1)
	}
}

func TestI2NavsFilesCanBeStudied(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := drivenRows()
	sow := func(r row) float64 { return sim.Seconds(r.time) + 438080 }
	increments := func(r row) []float64 {
		const dt = 0.02
		return []float64{sow(r), r.w.X * dt, -r.w.Y * dt, -r.w.Z * dt, r.a.X * dt, -r.a.Y * dt, -r.a.Z * dt}
	}
	untitled := func(spell func(row) string) string { return strings.ReplaceAll(tableOf(rows, "", spell), ",", "  ") }
	var doubles []byte
	for _, r := range rows {
		doubles, _ = binary.Append(doubles, binary.LittleEndian, increments(r))
	}
	gnss := saveTables(t, "GNSS_data.txt", untitled(onlyFixes(func(r row) string { return cells(sow(r)) + "," + r.place() + ",0.02,0.02,0.04" })))
	want := trackOf(t, saveTables(t, "clean.csv", timedAs(rows, "time", row.seconds))+" -p gnss_fix.sigma:=0.02")
	for name, data := range map[string]string{"IMU_data.bin": string(doubles), "imu.txt": untitled(func(r row) string { return cells(increments(r)...) })} {
		check.Below(t, name, gapsBetween(t, trackOf(t, gnss+" "+saveTables(t, name, data)), want).Quantile(0.95), 0.05)
	}
	said, _ := cteskf(t, 0, "study IMU_data.bin "+gnss)
	contains(t, said, "The bag's fixes")
}

func TestTheOriginalTablesGiveTheTracksOfTheirConvertedBags(t *testing.T) {
	for name, files := range map[string][]string{"dresden": {"dresden.csv"}, "boston": {"boston_imu.csv", "boston_gps.csv"}} {
		t.Run(name, func(t *testing.T) {
			originals, converted := "", check.RealDrive(t, name)
			for _, file := range files {
				originals += " " + check.RealDrive(t, "originals/"+file)
			}
			t.Chdir(t.TempDir())
			if said, _ := cteskf(t, 0, "inspect -o robot.yaml"+originals); strings.Contains(said, "undecided") {
				t.Error(said)
			}
			got, want := trackOf(t, "--params robot.yaml"+originals), trackOf(t, converted)
			// The converted bag starts at the same sample, but may end earlier.
			for got[len(got)-1].Time-got[0].Time > want[len(want)-1].Time-want[0].Time+time.Millisecond {
				got = got[:len(got)-1]
			}
			var sigmas score.Series
			for _, row := range strings.Split(strings.TrimSpace(read(t, "track.csv")), "\n")[1:] {
				sigma, _ := strconv.ParseFloat(strings.Split(row, ",")[14], 64)
				sigmas = append(sigmas, sigma)
			}
			gaps := gapsBetween(t, got, want)
			t.Logf("a median of %.3f m from the converted bag's track, whose σ is %.2f m", gaps.Median(), sigmas.Median())
			check.Below(t, "median gap", gaps.Median(), max(0.3, sigmas.Median()))
			cteskf(t, 0, "convert -o all.mcap"+originals)
			check.Below(t, "gap to the bag that convert writes", gapsBetween(t, trackOf(t, "all.mcap"), trackOf(t, originals)).Quantile(0.99), 1e-6)
		})
	}
}
