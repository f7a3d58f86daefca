package recording

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/schema"
)

func TestTheStampOfAnyTypeIsFound(t *testing.T) {
	const want, none = 1700000000*time.Second + 5, -1
	sec, nanosec, seq := int32(1700000000), uint32(5), uint32(9)
	ros1 := func(values ...any) []byte { return check.Wire(binary.LittleEndian, true, values...) }
	for name, c := range map[string]struct {
		definition string
		ros1       bool
		data       []byte
		want       time.Duration
	}{
		"cut short":              {"std_msgs/Header header\nuint8[] data", false, check.CDR(sec, nanosec, "lidar", uint32(1<<25)), want},
		"cut short, ROS 1":       {"Header header\nuint8[] data", true, ros1(seq, sec, nanosec, "lidar", uint32(1<<25)), want},
		"a bare time, ROS 1":     {"time stamp\nuint8[] data", true, ros1(sec, nanosec, uint32(1<<25)), want},
		"a bare time":            {"builtin_interfaces/Time timestamp\nuint8[] data", false, check.CDR(sec, nanosec, uint32(1<<25)), want},
		"header last":            {"string name\nstd_msgs/Header header", false, check.CDR("shot", sec, nanosec, "camera"), want},
		"header last, ROS 1":     {"string name\nHeader header", true, ros1("shot", seq, sec, nanosec, "camera"), want},
		"no definition":          {"", false, check.CDR(sec, nanosec, "camera", seq), want},
		"no definition, ROS 1":   {"", true, ros1(seq, sec, nanosec, "camera", seq), want},
		"big-endian":             {"", false, append([]byte{0, 0, 0, 0}, check.Wire(binary.BigEndian, true, sec, nanosec, "a\x00")...), want},
		"damaged":                {"std_msgs/Header header", false, check.CDR(sec), 0},
		"numbers like a header":  {"int32 a\nuint32 b\nstring c", false, check.CDR(sec, nanosec, "camera"), none},
		"no definition, a text":  {"", false, check.CDR("the shutter was released"), none},
		"no definition, a count": {"", false, check.CDR(seq), none},
	} {
		got := time.Duration(none)
		if stampOf := findStamp("my/msg/Shot", schema.Definition{Text: c.definition, ROS1: c.ros1}, c.data); stampOf != nil {
			got = stampOf(bag.Message{Data: c.data})
		}
		if got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
