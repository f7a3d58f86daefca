package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// LongestLine is in bytes, with the line's end. It leaves room for thousands of columns, and stops early in a file that is not a table.
const LongestLine = 64 << 10

// ErrNotText is the error for a binary file, and for UTF-16 without a byte-order mark.
var ErrNotText = errors.New("this is not UTF-8 text; save it as CSV in UTF-8")

// lines yields the lines that hold something.
type lines struct {
	scanner *bufio.Scanner
	text    string
	number  int
	ended   bool // text had a line end, which only the last may lack
	err     error
}

func newLines(source io.Reader) *lines {
	l := &lines{scanner: bufio.NewScanner(transform.NewReader(source, unicode.BOMOverride(transform.Nop)))}
	l.scanner.Buffer(nil, LongestLine)
	l.scanner.Split(splitAfterLineEnd)
	return l
}

func (l *lines) next() bool {
	for l.err == nil && l.scanner.Scan() {
		whole := l.scanner.Text()
		l.text = strings.TrimRight(whole, "\r\n")
		if l.ended = len(l.text) < len(whole); !l.ended {
			if l.scanner.Err() != nil { // the rest of the line could not be read
				break
			}
			l.text = strings.TrimSuffix(l.text, "\ufffd") // half a character of UTF-16
		}
		l.number++
		if strings.ContainsRune(l.text, 0) {
			l.err = ErrNotText
		} else if strings.Trim(strings.TrimSpace(l.text), ",; \"\t") != "" {
			return true
		}
	}
	if err := l.scanner.Err(); l.err == nil && err != nil {
		l.number++
		l.err = fmt.Errorf("%w; give a file that can be read", err)
		if errors.Is(err, bufio.ErrTooLong) {
			l.err = fmt.Errorf("over the limit of %d KiB; give a table with a line for each time", LongestLine>>10)
		}
	}
	return false
}

func (l *lines) comment() (text string, is bool) {
	return strings.CutPrefix(strings.TrimSpace(l.text), "#")
}

// splitAfterLineEnd also ends a line at a lone carriage return, as Excel for the Mac does.
func splitAfterLineEnd(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n") + 1
	switch {
	case len(data) == 0, !atEOF && (end == 0 || end == len(data) && data[end-1] == '\r'):
		return 0, nil, nil
	case end == 0:
		end = len(data)
	case bytes.HasPrefix(data[end-1:], []byte("\r\n")):
		end++
	}
	return end, data[:end], nil
}
