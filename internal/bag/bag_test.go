package bag

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"
	"github.com/klauspost/compress/zstd"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

var twoTopics = []Topic{{"/a", "sensor_msgs/msg/Imu"}, {"/b", "sensor_msgs/msg/NavSatFix"}}

func recording(n int) (messages []Message) {
	random := rand.NewChaCha8([32]byte{})
	for i := range n {
		data := make([]byte, 200)
		_, _ = random.Read(data[4:])
		messages = append(messages, Message{i % 2, time.Duration(1000 + i), data})
	}
	return messages
}

func asMCAP(t testing.TB, messages []Message, options mcap.WriterOptions) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := mcap.NewWriter(&out, &options)
	check.NoError(t, err)
	check.NoError(t, w.WriteHeader(&mcap.Header{Profile: "ros2"}))
	for i, topic := range twoTopics {
		check.NoError(t, w.WriteSchema(&mcap.Schema{ID: uint16(i + 1), Name: topic.Type}))
		check.NoError(t, w.WriteChannel(&mcap.Channel{ID: uint16(i), SchemaID: uint16(i + 1), Topic: topic.Name, MessageEncoding: "cdr"}))
	}
	for _, m := range messages {
		check.NoError(t, w.WriteMessage(&mcap.Message{ChannelID: uint16(m.Topic), LogTime: uint64(m.Arrival), Data: m.Data}))
	}
	check.NoError(t, w.Close())
	return out.Bytes()
}

func chunked(compression mcap.CompressionFormat) mcap.WriterOptions {
	return mcap.WriterOptions{Chunked: true, ChunkSize: 20_000, Compression: compression, IncludeCRC: true}
}

// record writes a database whose topic ids start at firstID, and leaves it open.
func record(t testing.TB, path, journal string, messages []Message, firstID int) *sql.DB {
	t.Helper()
	db, err := sql.Open("sqlite", path+"?_pragma=synchronous(0)&_pragma=journal_mode("+journal+")")
	check.NoError(t, err)
	tx, err := db.Begin()
	check.NoError(t, err)
	_, err = tx.Exec(`CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
		CREATE INDEX timestamp_idx ON messages (timestamp)`)
	check.NoError(t, err)
	for i, topic := range twoTopics {
		_, err = tx.Exec(`INSERT INTO topics VALUES (?, ?, ?, 'cdr')`, firstID+i, topic.Name, topic.Type)
		check.NoError(t, err)
	}
	for _, m := range messages {
		_, err = tx.Exec(`INSERT INTO messages VALUES (NULL, ?, ?, ?)`, firstID+m.Topic, int64(m.Arrival), m.Data)
		check.NoError(t, err)
	}
	check.NoError(t, tx.Commit())
	return db
}

func contentsOf(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check.NoError(t, err)
	return data
}

func asSQLite(t testing.TB, messages []Message, firstID int) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.db3")
	check.NoError(t, record(t, path, "memory", messages, firstID).Close())
	return contentsOf(t, path)
}

func compressed(data []byte) []byte { return zstd.EncodeTo(nil, data) }

type files map[string][]byte

func (f files) folder(t testing.TB) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "odd ?#% name")
	check.NoError(t, os.Mkdir(folder, 0o755))
	for name, data := range f {
		check.NoError(t, os.WriteFile(filepath.Join(folder, name), data, 0o644))
	}
	return folder
}

func listing(names ...string) []byte {
	return fmt.Appendf(nil, "rosbag2_bagfile_information:\n  storage_identifier: ''\n  custom_data: ~\n  relative_file_paths: [%s]\n", strings.Join(names, ", "))
}

func readAll(t testing.TB, path string) (messages []Message, damage string, err error) {
	t.Helper()
	b, err := Open(t.Context(), path)
	if err != nil {
		return nil, "", err
	}
	err = b.Read(twoTopics, func(m Message) error {
		messages = append(messages, Message{m.Topic, m.Arrival, slices.Clone(m.Data)})
		return nil
	})
	check.NoError(t, b.Close())
	return messages, strings.Join(b.Damage, "; "), err
}

func TestEveryFormGivesTheSameMessages(t *testing.T) {
	want := recording(1000)
	packed, byTopic := slices.Clone(want), slices.Clone(want)
	for i := range packed {
		packed[i].Data = compressed(packed[i].Data)
	}
	slices.SortStableFunc(byTopic, func(a, b Message) int { return a.Topic - b.Topic })
	noSummary := chunked(mcap.CompressionZSTD)
	noSummary.SkipRepeatedSchemas, noSummary.SkipRepeatedChannelInfos, noSummary.SkipChunkIndex = true, true, true
	live := filepath.Join(t.TempDir(), "live.db3")
	db := record(t, live, "wal", want, 1)
	crashed := files{"x.db3": contentsOf(t, live), "x.db3-wal": contentsOf(t, live+"-wal")}
	check.NoError(t, db.Close())

	split := files{"x_2.db3": asSQLite(t, want[:500], 1), "x_10.db3": asSQLite(t, want[500:], 7)}
	listed := files{"metadata.yaml": listing("x/x_2.db3", "/far/away/x_10.db3"), "x_2.db3": split["x_2.db3"], "x_10.db3": split["x_10.db3"]}
	for name, c := range map[string]struct {
		files
		open, damage string
	}{
		"plain chunks":    {files{"x": asMCAP(t, want, chunked(mcap.CompressionNone))}, "x", ""},
		"zstd chunks":     {files{"x": asMCAP(t, want, chunked(mcap.CompressionZSTD))}, "x", ""},
		"lz4 chunks":      {files{"x": asMCAP(t, want, chunked(mcap.CompressionLZ4))}, "x", ""},
		"no chunks":       {files{"x": asMCAP(t, want, mcap.WriterOptions{})}, "x", ""},
		"no summary":      {files{"x": asMCAP(t, want, noSummary)}, "x", ""},
		"topic by topic":  {files{"x": asMCAP(t, byTopic, chunked(mcap.CompressionZSTD))}, "x", ""},
		"zstd MCAP file":  {files{"x": compressed(asMCAP(t, want, mcap.WriterOptions{}))}, "x", ""},
		"SQLite":          {files{"x": asSQLite(t, byTopic, 1)}, "x", ""},
		"zstd file":       {files{"x": compressed(asSQLite(t, want, 1))}, "x", ""},
		"zstd messages":   {files{"x": asSQLite(t, packed, 1)}, "x", ""},
		"write-ahead log": {crashed, "x.db3", ""},
		"folder":          {listed, "", ""},
		"metadata":        {listed, "metadata.yaml", ""},
		"counter first":   {files{"2_x_2025_01_02-03_04_59.db3": split["x_2.db3"], "10_x_2025_01_02-03_05_01.db3": split["x_10.db3"]}, "", "metadata.yaml is missing"},
		"no metadata":     {split, "", "metadata.yaml is missing"},
		"empty last file": {files{"x_0.db3": asSQLite(t, want, 1), "x_1.db3": nil}, "", "x_1.db3 is left out"},
	} {
		t.Run(name, func(t *testing.T) {
			folder, scratch := c.folder(t), t.TempDir()
			t.Setenv("TMPDIR", scratch)
			got, damage, err := readAll(t, filepath.Join(folder, c.open))
			check.NoError(t, err)
			if !reflect.DeepEqual(got, want) || !strings.Contains(damage, c.damage) || c.damage == "" && damage != "" {
				t.Errorf("read %d messages, with damage %q", len(got), damage)
			}
			if left, _ := os.ReadDir(scratch); len(left) > 0 {
				t.Errorf("left %v behind", left)
			}
		})
	}
}

func TestCutFilesGiveWhatIsReadable(t *testing.T) {
	want := recording(5000)
	oneChunk := chunked(mcap.CompressionZSTD)
	oneChunk.ChunkSize = 1 << 30
	for name, data := range map[string][]byte{
		"chunks": asMCAP(t, want, chunked(mcap.CompressionLZ4)), "one chunk": asMCAP(t, want, oneChunk),
		"no chunks": asMCAP(t, want, mcap.WriterOptions{}), "SQLite": asSQLite(t, want, 1), "zstd": compressed(asSQLite(t, want, 1)),
	} {
		got, damage, err := readAll(t, filepath.Join(files{"x": data[:len(data)*7/10]}.folder(t), "x"))
		check.NoError(t, err)
		// SQLite fills the rest of a cut page with zeros, which spoils that page's rows.
		const good = 2750
		if len(got) < good || !reflect.DeepEqual(got[:good], want[:good]) || !strings.Contains(damage, "cut short") {
			t.Errorf("%s: read %d messages, with damage %q", name, len(got), damage)
		}
	}
}

func TestSpoiledChunkIsSkipped(t *testing.T) {
	data := asMCAP(t, recording(1000), chunked(mcap.CompressionNone))
	data[len(data)/2] ^= 0xff
	got, damage, err := readAll(t, filepath.Join(files{"x": data}.folder(t), "x"))
	if err != nil || len(got) < 900 || len(got) == 1000 || !strings.Contains(damage, "checksum") {
		t.Errorf("read %d messages, with damage %q and error %v", len(got), damage, err)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	huge := asMCAP(t, recording(1), chunked(mcap.CompressionZSTD))
	chunk := len(mcapMagic) + recordHead + int(binary.LittleEndian.Uint64(huge[len(mcapMagic)+1:]))
	binary.LittleEndian.PutUint64(huge[chunk+recordHead+16:], 1<<40)
	bomb := []Message{{Data: compressed(make([]byte, 2*maxMessage))}}
	for want, f := range map[string]files{
		"ROS 1":              {"x.db3": []byte("#ROSBAG V2.0\n")},
		"is empty":           {"x.mcap": nil},
		"neither MCAP":       {"x.mcap": []byte("hello")},
		"holds no .mcap":     {"metadata.yaml": listing("../../etc/passwd")},
		"several recordings": {"x.mcap": nil, "y.mcap": nil},
		"no readable":        {"x.db3": sqliteMagic},
		"limit of 1 GiB":     {"x.mcap": huge},
		"limit of 16 MiB":    {"x.db3": asSQLite(t, bomb, 1)},
	} {
		if _, _, err := readAll(t, f.folder(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheLibraryReadsWhatWeWrite(t *testing.T) {
	var out bytes.Buffer
	w, err := NewWriter(&out)
	check.NoError(t, err)
	check.NoError(t, w.Write(twoTopics[1], 5, []byte("fix")))
	check.NoError(t, w.Close())
	r, err := mcap.NewReader(bytes.NewReader(out.Bytes()))
	check.NoError(t, err)
	it, err := r.Messages(mcap.InOrder(mcap.LogTimeOrder))
	check.NoError(t, err)
	schema, channel, m, err := it.NextInto(nil)
	check.NoError(t, err)
	if channel.Topic != "/b" || m.LogTime != 5 || string(m.Data) != "fix" || !bytes.Contains(schema.Data, []byte("MSG: builtin_interfaces/Time\nint32 sec\n")) {
		t.Errorf("got %+v on %+v with\n%s", m, channel, schema.Data)
	}
}

// The campus drive was recorded by a real ROS 2, so it checks the codec too.
func TestBytesFromARealROS(t *testing.T) {
	b, err := Open(t.Context(), check.RealDrive(t, "campus"))
	check.NoError(t, err)
	defer b.Close()
	var imu msgs.Imu
	var fix msgs.NavSatFix
	into, counts := []msgs.Message{&imu, &fix}, [2]int{}
	check.NoError(t, b.Read([]Topic{{"/imu/data", imu.Type()}, {"/fix", fix.Type()}}, func(m Message) error {
		counts[m.Topic]++
		check.NoError(t, msgs.Decode(m.Data, into[m.Topic]))
		// Writers leave anything in padding, and we write zeros there.
		for i, ours := range msgs.Append(nil, into[m.Topic]) {
			if ours != m.Data[i] && (ours != 0 || i > 28) {
				t.Fatalf("byte %d of %s differs", i, into[m.Topic].Type())
			}
		}
		return nil
	}))
	if counts != [2]int{2803, 718} || imu.FrameID != "imu_link" || fix.FrameID != "gps" || fix.Status != 2 || fix.PositionCovarianceType != 2 {
		t.Errorf("%v messages, ending with %+v and %+v", counts, imu, fix)
	}
	check.Near(t, "latitude", fix.Latitude, 37.374, 1e-3)
	check.Near(t, "gravity", imu.LinearAcceleration.Z, 9.8, 0.2)
}

func FuzzOpen(f *testing.F) {
	for _, options := range []mcap.WriterOptions{{}, chunked(mcap.CompressionNone), chunked(mcap.CompressionZSTD), chunked(mcap.CompressionLZ4)} {
		f.Add(asMCAP(f, recording(2), options))
	}
	f.Add(asSQLite(f, recording(2), 1))
	f.Add(compressed(asSQLite(f, recording(2), 1)))
	f.Add(listing("x"))
	f.Fuzz(func(t *testing.T, data []byte) {
		messages, _, _ := readAll(t, files{"x.mcap": data, "metadata.yaml": data}.folder(t))
		for _, m := range messages {
			if m.Topic >= len(twoTopics) || len(m.Data) > maxMessage {
				t.Fatalf("got %d bytes on topic %d", len(m.Data), m.Topic)
			}
		}
	})
}

func TestADatabasesDefinitionsAreKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "jazzy.db3")
	db := record(t, path, "delete", recording(2), 1)
	_, err := db.Exec(`CREATE TABLE message_definitions (topic_type TEXT, encoding TEXT, encoded_message_definition TEXT);
		INSERT INTO message_definitions VALUES ('own/msg/A', 'ros2msg', 'int8 a'), ('own/msg/B', 'ros2idl', 'module own {};')`)
	check.NoError(t, err)
	check.NoError(t, db.Close())
	b, err := Open(t.Context(), path)
	check.NoError(t, err)
	defer b.Close()
	if a, idl := b.Definition("own/msg/A"), b.Definition("own/msg/B"); a.Text != "int8 a" || a.ROS1 || idl.Text != "" {
		t.Errorf("got %+v and %+v", a, idl)
	}
}
