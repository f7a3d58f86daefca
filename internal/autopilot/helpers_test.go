package autopilot

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// record is packed little-endian fields, as both formats have them.
type record []byte

func (r record) u8(v ...uint8) record    { return append(r, v...) }
func (r record) u16(v int) record        { return binary.LittleEndian.AppendUint16(r, uint16(v)) }
func (r record) i32(v ...int32) record   { return pack(r, v) }
func (r record) u64(v ...int64) record   { return pack(r, v) }
func (r record) f32(v ...float32) record { return pack(r, v) }
func (r record) f64(v ...float64) record { return pack(r, v) }

func (r record) text(s string, size int) record {
	return append(append(r, s...), make([]byte, size-len(s))...)
}

func pack[T int32 | int64 | float32 | float64](r record, values []T) record {
	packed, err := binary.Append(r, binary.LittleEndian, values)
	if err != nil {
		panic(err)
	}
	return packed
}

// at starts a record with a time in microseconds.
func at(us int64) record { return record{}.u64(us) }

type inMemory struct{ *bytes.Reader }

func (inMemory) Close() error { return nil }

func openBytes(data []byte) (*Log, error) {
	return open(source{context.Background(), inMemory{bytes.NewReader(data)}}, int64(len(data)), "flight")
}

type reader interface {
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// messages returns all that is on a topic.
func messages[T msgs.Message](t *testing.T, from reader, which topic) (all []T) {
	t.Helper()
	check.NoError(t, from.Read([]bag.Topic{allTopics[which]}, func(m bag.Message) error {
		message := msgs.New(allTopics[which].Type).(T)
		all = append(all, message)
		return msgs.Decode(m.Data, message)
	}))
	return all
}

// exactly returns the messages on a topic, and stops the test unless there are count.
func exactly[T msgs.Message](t *testing.T, count int, from reader, which topic) []T {
	t.Helper()
	all := messages[T](t, from, which)
	if len(all) != count {
		t.Fatalf("%s has %d messages, want %d", allTopics[which].Name, len(all), count)
	}
	return all
}

// opened opens a log that has one note of damage with each of some phrases, and no other.
func opened(t *testing.T, data []byte, damage ...string) *Log {
	t.Helper()
	l, err := openBytes(data)
	check.NoError(t, err)
	if !slices.EqualFunc(l.Damage, damage, strings.Contains) {
		t.Errorf("damage = %q, want %q", l.Damage, damage)
	}
	keepsPromises(t, l)
	return l
}

// keepsPromises checks what holds of every log that opens, and returns how many messages it has.
func keepsPromises(t *testing.T, l *Log) (count int) {
	t.Helper()
	last, seen := l.Start, make([]bool, len(l.Topics))
	check.NoError(t, l.Read(l.Topics, func(m bag.Message) error {
		name, message := l.Topics[m.Topic].Name, msgs.New(l.Topics[m.Topic].Type)
		check.NoError(t, msgs.Decode(m.Data, message))
		if m.Arrival < last || m.Arrival > l.End || name == "/tf_static" && count > 0 {
			t.Fatalf("message %d, on %s, arrives at %v, after %v, in a log that ends at %v", count, name, m.Arrival, last, l.End)
		}
		if stamped, ok := message.(msgs.Stamped); ok && stamped.Head().Stamp.SinceEpoch() <= 0 {
			t.Fatalf("%s has the stamp %v", name, stamped.Head().Stamp)
		}
		last, seen[m.Topic] = m.Arrival, true
		count++
		return nil
	}))
	if i := slices.Index(seen, false); i >= 0 && l.Topics[i] != allTopics[velocityTopic] { // its only one may be logged twice
		t.Fatalf("%s is listed, but has no message", l.Topics[i].Name)
	}
	return count
}

func refused(t *testing.T, data []byte, phrase string) {
	t.Helper()
	if _, err := openBytes(data); err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("error = %v, want one with %q", err, phrase)
	}
}

func nearVector(t *testing.T, what string, got msgs.Vector3, x, y, z float64) {
	t.Helper()
	want := lie.Vec3{X: x, Y: y, Z: z}
	check.NearVec(t, what, lie.Vec3(got), want, 1e-6*want.Norm())
}

func sameStamp(t *testing.T, header msgs.Header, want time.Duration) {
	t.Helper()
	if got := header.Stamp.SinceEpoch(); got != want {
		t.Errorf("stamp = %v, want %v", got, want)
	}
}

func nearPlace(t *testing.T, fix *msgs.NavSatFix, latitude, longitude, altitude float64) {
	t.Helper()
	check.Near(t, "latitude", fix.Latitude, latitude, 1e-9)
	check.Near(t, "longitude", fix.Longitude, longitude, 1e-9)
	check.Near(t, "altitude", fix.Altitude, altitude, 1e-4)
}

func antennaOf(t *testing.T, l *Log) msgs.Vector3 {
	t.Helper()
	return exactly[*msgs.TFMessage](t, 1, l, transformsTopic)[0].Transforms[0].Translation
}

func diagonal(covariance []float64, size int) msgs.Vector3 {
	return msgs.Vector3{X: covariance[0], Y: covariance[size+1], Z: covariance[2*size+2]}
}
