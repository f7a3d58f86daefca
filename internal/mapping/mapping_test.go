package mapping

import (
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func translator(t testing.TB, sensor Sensor, rosType, definition, fields string) *Translator {
	t.Helper()
	layout, err := schema.NewLayout(rosType, schema.Definition{Text: definition})
	check.NoError(t, err)
	spec, err := Parse(sensor, fields)
	check.NoError(t, err)
	if spec == nil {
		spec = Known(sensor, rosType, layout)
	}
	made, err := NewTranslator(sensor, spec, layout, "base_link")
	check.NoError(t, err)
	return made
}

func translate(t *testing.T, by *Translator, data []byte, into msgs.Message) {
	t.Helper()
	out, err := by.Translate(data, time.Hour)
	check.NoError(t, err)
	check.NoError(t, msgs.Decode(out, into))
}

func ubx(fixType uint8, ok, invalid bool) []byte {
	no := false
	return check.CDR(int32(5), uint32(6), "ubx", uint32(0), uint16(0), no, no, no, no, no, no, no, no, no, uint32(0), int32(0), fixType, ok, no, no, no, uint8(2),
		no, no, no, no, int32(-711000000), int32(423000000), int32(-17200), int32(16600), uint32(20), uint32(30), int32(1000), int32(2000), int32(300),
		int32(0), int32(0), uint32(50), uint32(0), uint16(0), invalid, int32(0), int16(0), uint16(0))
}

func TestUBXNavPVT(t *testing.T) {
	const rosType = "ublox_ubx_msgs/msg/UBXNavPVT"
	fixes, velocities := translator(t, Fix, rosType, "", ""), translator(t, Velocity, rosType, "", "")
	var fix msgs.NavSatFix
	var velocity msgs.TwistWithCovarianceStamped
	translate(t, fixes, ubx(3, true, false), &fix)
	translate(t, velocities, ubx(3, true, false), &velocity)
	v := velocity.Twist.Linear
	for what, pair := range map[string][2]float64{
		"latitude": {fix.Latitude, 42.3}, "longitude": {fix.Longitude, -71.1}, "altitude": {fix.Altitude, -17.2}, "status": {float64(fix.Status), 2},
		"north variance": {fix.PositionCovariance[4], 4e-4}, "up variance": {fix.PositionCovariance[8], 9e-4}, "stamp": {fix.Stamp.SinceEpoch().Seconds(), 5.000000006},
		"east": {v.X, 2}, "north": {v.Y, 1}, "up": {v.Z, -0.3}, "speed's variance": {velocity.Twist.Covariance[7], 0.0025},
	} {
		check.Near(t, what, pair[0], pair[1], 1e-10)
	}
	for why, data := range map[string][]byte{"dead reckoning": ubx(1, true, false), "time only": ubx(5, true, false), "not OK": ubx(3, false, false), "invalid": ubx(3, true, true)} {
		translate(t, fixes, data, &fix)
		if out, _ := velocities.Translate(data, 0); fix.Status >= 0 || out != nil {
			t.Errorf("%s passes for a fix", why)
		}
	}
	data := ubx(3, true, false)
	check.Below(t, "allocations", testing.AllocsPerRun(5, func() { _, _ = fixes.Translate(data, 0) }), 0.5)
}

const textual = "float64 lat\nstring ns\nfloat64 lon\nchar ew"

func TestHemispheresAndMinutes(t *testing.T) {
	var fix msgs.NavSatFix
	translate(t, translator(t, Fix, "own/Fix", textual, "latitude=lat in ddmm, longitude=lon in ddmm, hemisphere=ns ew"), check.CDR(3330.0, "S", 7015.0, uint8('W')), &fix)
	if fix.Latitude != -33.5 || fix.Longitude != -70.25 || fix.Stamp.SinceEpoch() != time.Hour || fix.FrameID != "base_link" {
		t.Errorf("%+v", fix)
	}
}

func TestADevicesClockKeepsItsSpacingOnTheComputers(t *testing.T) {
	const epoch, step = 1.7e9 * time.Second, 200 * time.Millisecond
	var c deviceClock
	for i := range time.Duration(5000) {
		own := (i%3000 + 1) * step // it starts again once
		measured := epoch + i*step + i*step/20_000
		stamp := c.follow(own, measured+(i*7%5)*10*time.Millisecond)
		if miss := stamp - measured; miss < 0 || miss > time.Millisecond {
			t.Fatalf("message %d is stamped %v late", i, miss)
		}
	}
}

func TestWrongFieldsAreRefused(t *testing.T) {
	for fields, want := range map[string]string{
		"gyros=a b c": "one of the names gyro, accel", "gyro=a, b, c": "put blanks between them", "gyro=a b c in rpm": "one of deg, deg/s, rad, rad/s",
		"gyro=a b c in -1 rad/s": "positive factor", "accel=a b c": "give gyro", "gyro=a b c, gyro=a b c": "given twice", strings.Repeat("x", 5000): "over the limit",
	} {
		if _, err := Parse(IMU, fields); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "imu.fields") {
			t.Errorf("%.30s gives %v, want %q", fields, err, want)
		}
	}
}

func BenchmarkTranslate(b *testing.B) {
	fixes, data := translator(b, Fix, "ublox_ubx_msgs/msg/UBXNavPVT", "", ""), ubx(3, true, false)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		_, _ = fixes.Translate(data, 0)
	}
}
