package reference

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// longestLine is in bytes. It leaves room for thousands of columns, and stops early in a file that is not a table.
const longestLine = 64 << 10

// ReadFile reads a CSV file with the column names that cteskf writes, or a TUM file. It tells which from the text.
func ReadFile(path string) (*Reference, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("reference %s: %w; give a CSV or TUM file that can be read", path, errors.Unwrap(err))
	}
	defer file.Close()
	return read(path, file)
}

func read(name string, file io.Reader) (*Reference, error) {
	lines := bufio.NewScanner(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, longestLine)
	lines.Split(splitLines)
	p := parser{Reference: start(name)}
	number := 1
	for ; lines.Scan(); number++ {
		if err := p.line(lines.Text()); err != nil {
			return nil, fmt.Errorf("reference %s, line %d: %w", name, number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("reference %s, line %d: over the limit of %d KiB; give a CSV or TUM file, with a line for each time", name, number, longestLine>>10)
	case err != nil:
		return nil, fmt.Errorf("reference %s: %w; give a CSV or TUM file that can be read", name, err)
	}
	if err := p.finish(); err != nil {
		return nil, fmt.Errorf("reference %s: %w", name, err)
	}
	return p.Reference, nil
}

// splitLines also ends a line at a lone carriage return, as Excel for the Mac does.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// parser takes a file's lines in turn.
type parser struct {
	*Reference
	table    *table // nil until the first line that tells it
	numbers  numbers
	previous []string // the cells of the last row that was added
}

func (p *parser) line(text string) error {
	if strings.ContainsRune(text, 0) {
		return errors.New("this is not UTF-8 text; save it as CSV in UTF-8, or name a topic of the bag")
	}
	trimmed := strings.TrimSpace(text)
	switch {
	case strings.Trim(trimmed, `,; "`+"\t") == "":
		return nil
	case p.table == nil:
		return p.head(text)
	case strings.HasPrefix(trimmed, "#"):
		return nil
	}
	return p.row(text)
}

// head takes a line from before the table is known.
func (p *parser) head(text string) (err error) {
	trimmed := strings.TrimSpace(text)
	if comment, is := strings.CutPrefix(trimmed, "#"); is {
		// NumPy writes the header as a comment.
		if t, err := tableFromHeader(comment); err == nil {
			p.table, p.Header = t, t.names
		}
		return nil
	}
	if strings.HasPrefix(trimmed, "sep=") { // Excel's hint; the header tells as much
		return nil
	}
	if p.table = tumTable(text); p.table != nil {
		return p.row(text)
	}
	if p.table, err = tableFromHeader(text); err != nil {
		return err
	}
	p.Header = p.table.names
	return nil
}

func (p *parser) row(text string) error {
	cells, err := p.table.cells(text)
	if err != nil {
		return err
	}
	var values [columnCount]float64
	for c := range values {
		if values[c], err = p.numbers.parse(cells[c]); err != nil {
			return fmt.Errorf("%s is %.40q, %w", columnNames[c], cells[c], err)
		}
	}
	if math.IsNaN(values[stampColumn]) || slices.Equal(cells, p.previous) {
		p.Skipped++
		return nil
	}
	s, err := sampleOfRow(&values)
	if err != nil {
		return err
	}
	if err := p.checkOrder(s.stamp, cells[stampColumn]); err != nil {
		return err
	}
	p.previous = cells
	return p.add(&s)
}

func (p *parser) checkOrder(stamp time.Duration, written string) error {
	n := len(p.Track)
	switch {
	case n == 0 || stamp > p.Track[n-1].Time:
		return nil
	case stamp == p.Track[n-1].Time:
		return fmt.Errorf("the stamp %.40s comes twice, with different values; write stamps with all their decimals, and keep one row for each", written)
	}
	return fmt.Errorf("the stamp %.40s is earlier than the %.40s before it; sort the rows by stamp", written, p.previous[stampColumn])
}
