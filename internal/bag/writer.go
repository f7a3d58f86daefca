package bag

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// latchedQoS makes ros2 bag play offer a topic to late subscribers: reliable and transient local.
const latchedQoS = `- {history: 1, depth: 1, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, lifespan: {sec: 0, nsec: 0},` +
	` liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, avoid_ros_namespace_conventions: false}`

// Writer writes an MCAP file as rosbag2 does, with schemas and an index.
type Writer struct {
	mcap     *mcap.Writer
	channels map[Topic]uint16
	message  mcap.Message
}

// NewWriter starts a file.
func NewWriter(w io.Writer) (*Writer, error) {
	m, err := mcap.NewWriter(w, &mcap.WriterOptions{Chunked: true, ChunkSize: 1 << 20, Compression: mcap.CompressionZSTD, IncludeCRC: true})
	if err != nil {
		return nil, err
	}
	return &Writer{mcap: m, channels: map[Topic]uint16{}}, m.WriteHeader(&mcap.Header{Profile: "ros2", Library: "ct_eskf"})
}

// Writable reports whether a Writer has the schema of a topic's type.
func Writable(topic Topic) bool {
	_, known := schema.Standard(topic.Type)
	return known
}

// Write adds a CDR message.
func (w *Writer) Write(topic Topic, at time.Duration, data []byte) error {
	id, known := w.channels[topic]
	if !known {
		id = uint16(len(w.channels) + 1)
		w.channels[topic] = id
		if err := w.addChannel(id, topic); err != nil {
			return err
		}
	}
	stamp := uint64(max(at, 0))
	w.message = mcap.Message{ChannelID: id, LogTime: stamp, PublishTime: stamp, Data: data}
	return w.mcap.WriteMessage(&w.message)
}

func (w *Writer) addChannel(id uint16, topic Topic) error {
	text, known := schema.Standard(topic.Type)
	if !known {
		return fmt.Errorf("no schema for %s", topic.Type)
	}
	qos := ""
	if topic.IsStaticTF() {
		qos = latchedQoS
	}
	return errors.Join(
		w.mcap.WriteSchema(&mcap.Schema{ID: id, Name: topic.Type, Encoding: "ros2msg", Data: []byte(text)}),
		w.mcap.WriteChannel(&mcap.Channel{
			ID: id, SchemaID: id, Topic: topic.Name, MessageEncoding: "cdr",
			Metadata: map[string]string{"offered_qos_profiles": qos},
		}))
}

// WriteMetadata adds named values, which mcap get metadata prints.
func (w *Writer) WriteMetadata(name string, values map[string]string) error {
	return w.mcap.WriteMetadata(&mcap.Metadata{Name: name, Metadata: values})
}

// Close writes the index. It does not close the underlying writer.
func (w *Writer) Close() error { return w.mcap.Close() }
