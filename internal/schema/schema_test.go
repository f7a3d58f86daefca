package schema

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const rule = "\n================================================================================\n"

const awkward = `# a comment = no constant
uint8 MODE=3
string NAME = "a # b"
int8 small -1
Item[<=4] items
Nothing nothing
float32[] empty
int64 large
string<=9 word "x=y"
float32[2] pair
sensor_msgs/msg/FluidPressure air` + rule + "MSG: own/msg/Item\nbool flag\nstring[] words\nfloat64 value" + rule + "MSG: own/Nothing\n"

func awkwardMessage(order binary.ByteOrder, ros1 bool) []byte {
	values := []any{int8(-7), uint32(2), true, uint32(1), "abc", 1.5, false, uint32(0), 2.5}
	if !ros1 {
		values = append(values, uint8(0))
	}
	values = append(values, uint32(0), int64(-1<<40), "hi", float32(0.25), float32(-4))
	if ros1 {
		values = append(values, uint32(99))
	}
	return check.Wire(order, ros1, append(values, int32(17), uint32(5), "baro", 101325.0, 4.0)...)
}

func TestEveryEncodingGivesTheSameValues(t *testing.T) {
	for _, c := range []struct {
		order binary.ByteOrder
		ros1  bool
	}{{binary.LittleEndian, false}, {binary.BigEndian, false}, {binary.LittleEndian, true}} {
		l, err := NewLayout("own/msg/Awkward", Definition{awkward, c.ros1})
		check.NoError(t, err)
		d, data := l.NewDecoder(), awkwardMessage(c.order, c.ros1)
		check.NoError(t, d.Decode(data))
		for name, want := range map[string]float64{"small": -7, "large": -1 << 40, "pair[1]": -4, "air.fluidPressure": 101325} {
			check.Near(t, name, d.Number(l.Find(name)), want, 0)
		}
		if word := string(d.Text(l.Find("word"))); word != "hi" || !math.IsNaN(d.Number(l.Find("empty.0"))) {
			t.Errorf("%v: the word is %q, or an empty list has a value", c, word)
		}
		var air msgs.FluidPressure
		check.NoError(t, msgs.Decode(d.AppendPart(nil, slices.IndexFunc(l.Parts, func(p Part) bool { return p.Type == air.Type() })), &air))
		if want := (msgs.FluidPressure{Header: msgs.Header{Stamp: msgs.Time{Sec: 17, Nanosec: 5}, FrameID: "baro"}, Pressure: 101325, Variance: 4}); air != want {
			t.Errorf("%v: the message within is %+v", c, air)
		}
		check.Below(t, "allocations", testing.AllocsPerRun(5, func() { _ = d.Decode(data) }), 0.5)
		for size := range data {
			if d.Decode(data[:size]) == nil {
				t.Errorf("%v: %d of %d bytes pass for whole", c, size, len(data))
			}
		}
		if d.Decode(append(data, make([]byte, 8)...)) == nil {
			t.Errorf("%v: a longer message passes", c)
		}
	}
}

func TestHostileDefinitionsAreRefused(t *testing.T) {
	doubling, deep := "T0 a", "T0 a"
	for i := range 40 {
		deep += fmt.Sprintf("%sMSG: own/T%d\nT%d a", rule, i, i+1)
		if i < 30 {
			doubling += fmt.Sprintf("%sMSG: own/T%d\nT%d a\nT%[3]d b", rule, i, i+1)
		}
	}
	for want, text := range map[string]string{
		"contains itself":                  "Top again",
		"nested past the limit of 32":      deep,
		"limit of 2048 fields":             doubling + rule + "MSG: own/T30\nint8 a",
		"limit of 256 KiB":                 strings.Repeat("#", MaxText+1),
		"no .msg definition of own/Absent": "Absent a",
		"each DDS":                         "wstring a",
		"no usable length":                 "int8[99999999999] a",
	} {
		if _, err := NewLayout("own/Top", Definition{Text: text}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAWorkspaceStandsInForTheDefinition(t *testing.T) {
	prefix := t.TempDir()
	folder := filepath.Join(prefix, "share", "own", "msg")
	check.NoError(t, os.MkdirAll(folder, 0o700))
	check.NoError(t, os.WriteFile(filepath.Join(folder, "Speed.msg"), []byte("std_msgs/Header header\r\nfloat32 speed\r\n"), 0o600))
	t.Setenv("AMENT_PREFIX_PATH", t.TempDir()+string(os.PathListSeparator)+prefix)
	l, err := NewLayout("own/msg/Speed", Definition{})
	check.NoError(t, err)
	if got := strings.Join(l.Names, " "); got != "header.stamp.sec header.stamp.nanosec header.frame_id speed" {
		t.Error(got)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(awkward, false, awkwardMessage(binary.LittleEndian, false))
	f.Add(awkward, true, awkwardMessage(binary.LittleEndian, true))
	f.Add("A a"+rule+"MSG: own/A\nE[] e\nHeader[2] h\ntime t"+rule+"MSG: own/E\n", true, make([]byte, 44))
	f.Fuzz(func(t *testing.T, text string, ros1 bool, data []byte) {
		l, err := NewLayout("own/Top", Definition{text, ros1})
		if err != nil {
			return
		}
		d := l.NewDecoder()
		if d.Decode(data) != nil {
			return
		}
		if len(d.fields) != len(l.Names) || len(d.parts) != len(l.Parts) {
			t.Fatalf("found %d fields of %d, and %d parts of %d", len(d.fields), len(l.Names), len(d.parts), len(l.Parts))
		}
		for i := range l.Names {
			if d.Number(i); l.IsText(i) {
				d.Text(i)
			}
		}
		for i := range l.Parts {
			check.Below(t, "bytes of a part", float64(len(d.AppendPart(nil, i))), float64(8*len(data)+8))
		}
	})
}
