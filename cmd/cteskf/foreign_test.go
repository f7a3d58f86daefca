package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// recordForeign saves messages with the definitions of some of their types.
func recordForeign(t *testing.T, path string, messages []rig.Foreign, definitions map[string]string) {
	t.Helper()
	file, err := os.Create(path)
	check.NoError(t, err)
	defer file.Close()
	w, err := mcap.NewWriter(file, &mcap.WriterOptions{Chunked: true})
	check.NoError(t, err)
	check.NoError(t, w.WriteHeader(&mcap.Header{Profile: "ros2"}))
	var topics []string
	for _, m := range messages {
		if id := uint16(len(topics) + 1); !slices.Contains(topics, m.Topic) {
			topics = append(topics, m.Topic)
			check.NoError(t, w.WriteSchema(&mcap.Schema{ID: id, Name: m.Type, Encoding: "ros2msg", Data: []byte(definitions[m.Type])}))
			check.NoError(t, w.WriteChannel(&mcap.Channel{ID: id, SchemaID: id, Topic: m.Topic, MessageEncoding: "cdr"}))
		}
		check.NoError(t, w.WriteMessage(&mcap.Message{ChannelID: uint16(slices.Index(topics, m.Topic) + 1), LogTime: uint64(m.Arrival), Data: m.Data}))
	}
	check.NoError(t, w.Close())
}

func foreignDrive(t *testing.T) sim.Scenario {
	t.Chdir(t.TempDir())
	t.Setenv("AMENT_PREFIX_PATH", "")
	s := sim.Rover(sim.Tour(56, 4)...)
	s.IMU.Rate, s.IMU.Lever, s.Antenna.X, s.Antenna.Y, s.Antenna.Z, s.Wheels.Rate = 50, s.IMU.Lever.Scale(0), 0, 0, 0, 0
	record(t, "standard.mcap", s)
	return s
}

func TestATypeOfItsOwnAndANavPVT(t *testing.T) {
	board := map[string]string{"own_msgs/msg/Board": read(t, filepath.Join(check.Root(), "test/live/testdata/own_msgs/msg/Board.msg"))}
	drive := rig.AsForeign(foreignDrive(t).Drive().Events())
	want := trackOf(t, "standard.mcap")
	inNamespace := func(namespace string) []rig.Foreign {
		moved := slices.Clone(drive)
		for i := range moved {
			moved[i].Topic = namespace + moved[i].Topic
		}
		return moved
	}
	recordForeign(t, "a.mcap", inNamespace("/a"), board)
	recordForeign(t, "b.mcap", inNamespace("/b"), board)
	said, warnings := cteskf(t, 0, "inspect a.mcap -o robot.yaml")
	contains(t, said, "known as ublox_msgs/msg/NavPVT", "/a/navpvt/gnss_velocity  5.0 Hz")
	contains(t, read(t, "robot.yaml"), rig.OwnIMUFields, `gnss_fix.topic: "navpvt"`, `gnss_velocity.topic: "navpvt"`)
	check.Below(t, "gap"+warnings, gapsBetween(t, trackOf(t, "b.mcap --params robot.yaml"), want).Quantile(0.95), 0.02)

	recordForeign(t, "undefined.mcap", drive, nil)
	_, refusal := cteskf(t, 1, "replay undefined.mcap -p imu.topic:=/board")
	contains(t, refusal, "/board (own_msgs/msg/Board)", "source the workspace")

	drive[100].Data = drive[100].Data[:30]
	recordForeign(t, "spoiled.mcap", drive, board)
	_, warnings = cteskf(t, 0, "replay spoiled.mcap")
	contains(t, warnings, "/board has messages that are left out")
}

// PX4's times count from its boot, and its messages come late by varying amounts.
func TestPX4sMessagesAndAWrapper(t *testing.T) {
	s := foreignDrive(t)
	var px4, wrapped []rig.Foreign
	var fix *msgs.NavSatFix
	for e := range s.Drive().Events() {
		boot, late := uint64((e.Arrival - sim.Epoch + time.Minute).Microseconds()), e.Arrival+time.Duration(len(px4)%3)*6*time.Millisecond
		plain := rig.Foreign{Topic: e.Topic, Type: e.Message.Type(), Arrival: e.Arrival, Data: msgs.Append(nil, e.Message)}
		switch m := e.Message.(type) {
		case *msgs.Imu:
			w, a := m.AngularVelocity, m.LinearAcceleration
			px4 = append(px4, rig.Foreign{Topic: "/fmu/out/sensor_combined", Type: "px4_msgs/msg/SensorCombined", Arrival: late,
				Data: check.CDR(boot, float32(w.X), float32(-w.Y), float32(-w.Z), uint32(0), float32(a.X), float32(-a.Y), float32(-a.Z))})
			plain.Type, plain.Data = "own/msg/Wrapper", append(plain.Data, 1)
		case *msgs.NavSatFix:
			fix = m
		case *msgs.TwistWithCovarianceStamped:
			v := m.Twist.Linear
			px4 = append(px4, rig.Foreign{Topic: "/fmu/out/vehicle_gps_position", Type: "px4_msgs/msg/SensorGps", Arrival: late,
				Data: check.CDR(boot, fix.Latitude, fix.Longitude, fix.Altitude, 0.0, float32(0.05), uint8(6), float32(0.02), float32(0.04), float32(v.Y), float32(v.X), float32(-v.Z), true)})
		}
		wrapped = append(wrapped, plain)
	}
	definitions := map[string]string{
		"own/msg/Wrapper":             "sensor_msgs/Imu data\nbool healthy",
		"px4_msgs/msg/SensorCombined": "uint64 timestamp\nfloat32[3] gyro_rad\nuint32 gyro_integral_dt\nfloat32[3] accelerometer_m_s2",
		"px4_msgs/msg/SensorGps": strings.ReplaceAll("uint64 timestamp,float64 latitude_deg,float64 longitude_deg,float64 altitude_msl_m,float64 altitude_ellipsoid_m,"+
			"float32 s_variance_m_s,uint8 fix_type,float32 eph,float32 epv,float32 vel_n_m_s,float32 vel_e_m_s,float32 vel_d_m_s,bool vel_ned_valid", ",", "\n"),
	}
	recordForeign(t, "px4.mcap", px4, definitions)
	recordForeign(t, "wrapped.mcap", wrapped, definitions)
	cteskf(t, 0, "replay standard.mcap -o standard.csv")
	sameTrack(t, "wrapped.mcap", "standard.csv")
	check.Below(t, "gap", gapsBetween(t, trackOf(t, "px4.mcap"), trackOf(t, "standard.mcap")).Quantile(0.95), 0.05)
}
