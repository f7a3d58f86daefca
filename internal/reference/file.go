package reference

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/table"
)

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
	p := parser{Reference: start(name), rows: table.NewReader(file, countKnown)}
	if err := p.readRows(); err != nil {
		if errors.Is(err, table.ErrNotText) {
			err = fmt.Errorf("%w, or name a topic of the bag", err)
		}
		return nil, fmt.Errorf("reference %s, line %d: %w", name, p.rows.Line(), err)
	}
	if p.rows.LastRowCut {
		p.note("line %d is left out, as it seems cut short; if it is whole, end it with a newline", p.rows.Line())
	}
	if err := p.finish(); err != nil {
		return nil, fmt.Errorf("reference %s: %w", name, err)
	}
	return p.Reference, nil
}

// parser takes a file's rows in turn.
type parser struct {
	*Reference
	rows     *table.Reader
	layout   layout
	previous [columnCount]string // the cells of the last row that was added
}

func (p *parser) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf("reference %s: %s", p.Name, fmt.Sprintf(format, args...)))
}

func (p *parser) readRows() error {
	if p.rows.Titles != nil && !p.rows.TitlesInComment {
		if err := p.useTitles(); err != nil {
			return err
		}
	}
	for p.rows.Next() {
		if p.layout == nil {
			if err := p.useTUMOrComment(); err != nil {
				return err
			}
		}
		if err := p.row(); err != nil {
			return err
		}
	}
	return p.rows.Err()
}

func (p *parser) useTitles() error {
	for _, title := range p.rows.Titles {
		p.Header = append(p.Header, title.Name)
	}
	var err error
	p.layout, err = layoutOf(p.rows.Titles)
	switch unknown := p.layout.unknown(p.rows.Titles); {
	case unknown == "":
	case err != nil:
		return fmt.Errorf("%w (not understood: %s)", err, unknown)
	default:
		p.note("columns that are not understood are left out: %s", unknown)
	}
	return err
}

// useTUMOrComment goes by the first row of a file that has no header, unless a comment is one.
func (p *parser) useTUMOrComment() error {
	titles := p.rows.Titles
	length, isTUM := tumQuaternionLength(p.rows)
	if titles == nil && !isTUM {
		return fmt.Errorf("%.60q has no column named stamp, and is not a TUM line; %s", p.rows.Text(), wanted)
	}
	named, err := layoutOf(titles)
	describesTUM := named.couldDescribeTUM() && math.Abs(length-1) <= normTolerance
	if !isTUM || err == nil && !describesTUM {
		return p.useTitles()
	}
	if unknown := named.unknown(titles); err == nil && unknown != "" {
		p.note("it is read as TUM, stamp x y z qx qy qz qw; not understood in its comment: %s", unknown)
	}
	p.layout = tumLayout
	return nil
}

func (p *parser) row() (err error) {
	var cells [columnCount]string
	var values [columnCount]float64
	for c := range values {
		values[c] = math.NaN()
		if at, has := p.layout[c]; has {
			cells[c] = p.rows.Cells()[at]
			if values[c], err = p.rows.Number(at); err != nil {
				return fmt.Errorf("%s is %.40q, %w", columnNames[c], cells[c], err)
			}
		}
	}
	if math.IsNaN(values[stampColumn]) || cells == p.previous {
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
