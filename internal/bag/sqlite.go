package bag

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	_ "modernc.org/sqlite" // the pure Go driver

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

const (
	sqliteHeaderSize = 100
	cutShort         = "is cut short or damaged; what can be read of it is used"
)

var sqliteMagic = []byte("SQLite format 3\x00")

type sqliteFile struct {
	definitions
	db         *sql.DB
	topics     map[int64]Topic
	start, end time.Duration
	cut        bool
	damaged    func(string)
}

func (b *Bag) openSQLite(ctx context.Context, path string, head []byte, damaged func(string)) (storage, error) {
	// Without writable_schema SQLite refuses a file shorter than its header says. Nothing is written.
	options := "immutable=1&_pragma=writable_schema(1)"
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		// Replaying a log that a crash left behind writes to the database, so that is done on a copy.
		if path, err = b.copyWithLog(ctx, path); err != nil {
			return nil, err
		}
		options = ""
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	f := &sqliteFile{db: db, topics: map[int64]Topic{}, cut: shorterThanHeader(path, head), damaged: damaged}
	if err := f.readContents(ctx); err != nil {
		reason := plain(err.Error()) // SQLite quotes names from the file
		return nil, errors.Join(fmt.Errorf("no readable rosbag2 database (%s); give a ROS 2 bag", reason), ctx.Err(), db.Close())
	}
	f.readDefinitions(ctx)
	if f.cut {
		damaged(cutShort)
	}
	return f, nil
}

func (b *Bag) copyWithLog(ctx context.Context, path string) (copied string, err error) {
	for _, suffix := range []string{"-wal", ""} {
		file, err := os.Open(path + suffix)
		if err != nil {
			return "", err
		}
		copied, err = b.spill(ctx, file, ".db3"+suffix)
		if err = errors.Join(err, file.Close()); err != nil {
			return "", err
		}
	}
	return copied, nil
}

func shorterThanHeader(path string, head []byte) bool {
	info, err := os.Stat(path)
	if err != nil || len(head) < sqliteHeaderSize {
		return true
	}
	pageSize := int64(head[16])<<8 | int64(head[17])<<16 // 1 stands for 65536
	return info.Size() < pageSize*int64(binary.BigEndian.Uint32(head[28:]))
}

func (f *sqliteFile) readContents(ctx context.Context) error {
	// A view in place of a table could run for ever.
	var tables int
	err := f.db.QueryRowContext(ctx, `SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')`).Scan(&tables)
	if err != nil {
		return err
	}
	if tables != 2 {
		return errors.New("it lacks the tables topics and messages")
	}
	rows, err := f.db.QueryContext(ctx, `SELECT id, name, type FROM topics LIMIT ?`, maxTopics+1)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id int64
		var topic Topic
		if err := rows.Scan(&id, &topic.Name, &topic.Type); err != nil {
			return err
		}
		f.topics[id] = Topic{plain(topic.Name), plain(topic.Type)}
	}
	// The span only drives the progress bar, so a file too damaged to give it is read all the same.
	_ = f.db.QueryRowContext(ctx, `SELECT (SELECT min(timestamp) FROM messages), (SELECT max(timestamp) FROM messages)`).Scan(&f.start, &f.end)
	return rows.Err()
}

// readDefinitions takes what it can get, since files from before Iron have none.
func (f *sqliteFile) readDefinitions(ctx context.Context) {
	var tables int
	_ = f.db.QueryRowContext(ctx, `SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name = 'message_definitions'`).Scan(&tables)
	if tables == 0 {
		return
	}
	rows, err := f.db.QueryContext(ctx, `SELECT topic_type, substr(encoded_message_definition, 1, ?) FROM message_definitions WHERE encoding = 'ros2msg' LIMIT ?`,
		schema.MaxText+1, maxTopics)
	if err != nil {
		return
	}
	defer rows.Close()
	for rows.Next() {
		var rosType, text string
		if rows.Scan(&rosType, &text) == nil {
			f.add(plain(rosType), schema.Definition{Text: text})
		}
	}
}

func (f *sqliteFile) contents() (topics []Topic, start, end time.Duration) {
	for _, topic := range f.topics {
		topics = append(topics, topic)
	}
	return topics, f.start, f.end
}

func (f *sqliteFile) read(topics []Topic, keep int, visit func(Message) error) error {
	wanted, ids := map[int64]int{}, []string{}
	for id, topic := range f.topics {
		if at := slices.Index(topics, topic); at >= 0 {
			wanted[id], ids = at, append(ids, strconv.FormatInt(id, 10))
		}
	}
	order := "timestamp, id"
	if f.cut {
		order = "id" // the index is scattered over the file, and the rows are not
	}
	shortened := fmt.Sprintf("substr(data, 1, %d)", keep)
	if keep > maxMessage {
		shortened = fmt.Sprintf("zeroblob(%d)", keep) // it will be refused, so it need not be loaded
	}
	rows, err := f.db.Query(fmt.Sprintf(`SELECT topic_id, timestamp, iif(length(data) > %d, %s, data) FROM messages WHERE topic_id IN (%s) ORDER BY %s`,
		keep-1, shortened, strings.Join(ids, ","), order))
	if err != nil {
		f.damaged(cutShort)
		return nil
	}
	defer rows.Close()
	var id, arrival int64
	var data sql.RawBytes
	for rows.Next() {
		if rows.Scan(&id, &arrival, &data) != nil {
			f.damaged(cutShort)
		} else if err := visit(Message{wanted[id], time.Duration(arrival), data}); err != nil {
			return err
		}
	}
	if rows.Err() != nil {
		f.damaged(cutShort)
	}
	return nil
}

func (f *sqliteFile) Close() error { return f.db.Close() }
