package recording

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// Stamps visits the stamp of each message of a topic of any type, file by file. It is zero if it is unset or damaged.
// A type that has no stamp gives the times of arrival instead, and byArrival says so.
func (c Cut) Stamps(topic bag.Topic, visit func(time.Duration) error) (byArrival bool, err error) {
	r := c.Whole
	read := func(from func([]bag.Topic, func(bag.Message) error) error, definition schema.Definition) error {
		var stampOf stampReader
		err := from([]bag.Topic{topic}, func(m bag.Message) error {
			if m.Arrival > c.To {
				return errPastTheEnd
			}
			if m.Arrival < c.From {
				return nil
			}
			if stampOf == nil {
				if stampOf = findStamp(topic.Type, definition, m.Data); stampOf == nil {
					byArrival, stampOf = true, func(m bag.Message) time.Duration { return m.Arrival }
				}
			}
			return visit(stampOf(m))
		})
		if errors.Is(err, errPastTheEnd) {
			return nil
		}
		return err
	}
	if slices.ContainsFunc(r.Derived, func(d Derived) bool { return d.Topic == topic }) {
		err = read(r.Read, schema.Definition{})
		return byArrival, err
	}
	for _, p := range r.parts {
		switch b, isBag := p.reader.(*bag.Bag); {
		case !slices.Contains(p.topics, topic):
		case isBag:
			err = read(b.ReadHeads, b.Definition(topic.Type))
		default:
			err = read(p.Read, schema.Definition{})
		}
		if err != nil {
			break
		}
	}
	return byArrival, err
}

type stampReader func(bag.Message) time.Duration

// Where a header's stamp starts: after CDR's encapsulation, or after ROS 1's sequence number.
const stampInHeader = 4

// findStamp returns nil for a type without a stamp. With no definition, as in a database from Humble, it goes by a sample.
func findStamp(rosType string, d schema.Definition, sample []byte) stampReader {
	leading := func(at int) stampReader {
		return func(m bag.Message) time.Duration { return timeAt(m.Data, at, d.ROS1) }
	}
	layout, err := schema.NewLayout(rosType, d)
	if err != nil {
		if startsWithHeader(sample, d.ROS1) {
			return leading(stampInHeader)
		}
		return nil
	}
	isTime := func(p schema.Part) bool { return p.Type == "builtin_interfaces/msg/Time" }
	part := slices.IndexFunc(layout.Parts, func(p schema.Part) bool { return isTime(p) && strings.HasSuffix("."+p.Path, ".header.stamp") })
	if part < 0 {
		part = slices.IndexFunc(layout.Parts, func(p schema.Part) bool { return isTime(p) && strings.HasSuffix(p.Path, "stamp") })
	}
	if part < 0 {
		return nil
	}
	// A message may be only the start of a long one, and then cannot be decoded. Those start with their stamp.
	fallback := func(bag.Message) time.Duration { return 0 }
	switch path := layout.Parts[part].Path; {
	case layout.Names[0] == path+".sec" && d.ROS1:
		fallback = leading(0)
	case layout.Names[0] == path+".sec" || layout.Names[0] == strings.TrimSuffix(path, "stamp")+"seq":
		fallback = leading(stampInHeader)
	}
	decoder := layout.NewDecoder()
	var cdr []byte
	return func(m bag.Message) time.Duration {
		if decoder.Decode(m.Data) != nil {
			return fallback(m)
		}
		cdr = decoder.AppendPart(cdr[:0], part)
		return timeAt(cdr, stampInHeader, false)
	}
}

func byteOrder(data []byte, ros1 bool) binary.ByteOrder {
	if !ros1 && data[1] == 0 {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func timeAt(data []byte, at int, ros1 bool) time.Duration {
	if len(data) < at+8 {
		return 0
	}
	order := byteOrder(data, ros1)
	seconds, rest := int32(order.Uint32(data[at:])), time.Duration(order.Uint32(data[at+4:]))
	if seconds < 0 || rest >= time.Second {
		return 0
	}
	return time.Duration(seconds)*time.Second + rest
}

// startsWithHeader looks for a stamp's nanoseconds, and then a frame's name.
func startsWithHeader(data []byte, ros1 bool) bool {
	const name, longestName = stampInHeader + 12, 1024
	if len(data) < name {
		return false
	}
	order := byteOrder(data, ros1)
	length := order.Uint32(data[name-4:])
	if time.Duration(order.Uint32(data[name-8:])) >= time.Second || length > longestName || int(length) > len(data)-name {
		return false
	}
	frame, ended := data[name:name+length], ros1
	if !ros1 {
		frame, ended = bytes.CutSuffix(frame, []byte{0})
	}
	if len(frame) == 0 && timeAt(data, stampInHeader, ros1) == 0 {
		return false // mere zeros
	}
	return ended && !bytes.ContainsFunc(frame, unicode.IsControl)
}
