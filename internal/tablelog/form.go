package tablelog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/internal/schema"
	"github.com/ct-eskf/ct_eskf/internal/table"
)

// longestPreamble is in lines; docs/limits.md states it.
const longestPreamble = 50

// rows is one pass over a table.
type rows interface {
	Next() bool
	Line() int
	Cell(column int) string
	Number(column int) (float64, error)
	losses() (misfits tally, lastRowCut bool, err error)
}

// form is how a table is laid out.
type form struct {
	binary   bool
	preamble int
	unitRow  bool                     // below the titles
	isHeader func([]table.Title) bool // nil if it has none
}

type textRows struct{ *table.Reader }

func (r textRows) Cell(column int) string { return r.Cells()[column] }

func (r textRows) losses() (tally, bool, error) {
	return tally{r.Misfits, r.FirstMisfit}, r.LastRowCut, r.Err()
}

func (f form) text(source io.Reader) *table.Reader {
	return table.NewReaderAfter(source, f.preamble, func(titles []table.Title) int {
		if f.isHeader != nil && f.isHeader(titles) {
			return 1
		}
		return 0
	})
}

func (f form) rows(source io.Reader) rows {
	if f.binary {
		return newBinaryRows(source)
	}
	r := f.text(source)
	if r.SkipMisfits = true; f.unitRow {
		r.Next()
	}
	return textRows{r}
}

// Recognises reports whether a file may be a table, from its name and its first 512 bytes.
func Recognises(path string, head []byte) bool {
	ofABag := slices.Contains([]string{".yaml", ".mcap", ".db3", ".bag", ".active", ".zstd"}, strings.ToLower(filepath.Ext(path)))
	isUTF16 := bytes.HasPrefix(head, []byte{0xff, 0xfe}) || bytes.HasPrefix(head, []byte{0xfe, 0xff})
	isText := (len(head) > 0 || isEmptyCSV(path)) && !bytes.ContainsRune(head, 0) && !bytes.HasPrefix(head, []byte("#ROS"))
	return !ofABag && (isUTF16 || isText || isBinaryIMU(head))
}

func isEmptyCSV(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && strings.EqualFold(filepath.Ext(path), ".csv")
}

func (l *Log) findForm(given []mapping.Spec) (form, []Column, error) {
	if head, _ := io.ReadAll(io.LimitReader(l.section(), 512)); isBinaryIMU(head) {
		return form{binary: true}, i2NavColumns(i2NavIMU), nil
	}
	var firstErr error
	f := form{isHeader: func(titles []table.Title) bool { return isHeader(titles, given) }}
	for ; f.preamble <= longestPreamble; f.preamble++ {
		r := f.text(l.section())
		if r.Titles == nil {
			continue
		}
		columns, err := l.columnsOf(&f, r)
		if err == nil {
			return f, columns, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	if firstErr != nil {
		return f, nil, firstErr
	}
	columns, err := l.untitledColumns()
	return form{}, columns, err
}

// isHeader asks for a time among the titles. Of the ways to split a line, it takes the one that leaves no separator in a title.
func isHeader(titles []table.Title, given []mapping.Spec) bool {
	hasTime := false
	for _, title := range titles {
		_, notNumber := strconv.ParseFloat(strings.Replace(title.Name, ",", ".", 1), 64)
		if notNumber == nil || strings.ContainsAny(title.Name, ";\t|") {
			return false
		}
		name := nameOf(title)
		hasTime = hasTime || timeName.MatchString(name) || slices.ContainsFunc(given, func(spec mapping.Spec) bool {
			stamp, _ := spec.Item(mapping.Stamp)
			return slices.Contains(stamp.Fields, name)
		})
	}
	return hasTime && len(titles) > 1
}

// columnsOf reads the first rows under a header. Most must fit it, or it was only a line of a preamble.
func (l *Log) columnsOf(f *form, r *table.Reader) (columns []Column, err error) {
	const sample = 10
	for i, name := range l.namesOf(r.Titles) {
		columns = append(columns, Column{Name: name, Unit: r.Titles[i].Unit})
	}
	r.SkipMisfits, f.unitRow = true, false
	numeric := 0
	for row := 0; row < sample && r.Misfits < 1000 && r.Next(); row++ {
		if slices.ContainsFunc(r.Cells(), startsWithDigit.MatchString) {
			numeric++
		} else if row == 0 {
			f.unitRow = true
		}
		for i, cell := range r.Cells() {
			if c := &columns[i]; row == 0 && f.unitRow {
				c.Unit = strings.ToLower(strings.Trim(cell, "()[]"))
			} else {
				c.Example = cmp.Or(c.Example, cell)
			}
		}
	}
	switch {
	case r.Misfits > numeric:
		return nil, fmt.Errorf("its header has %d titles, but line %d and most others have another number of values; "+
			"give each column a title, and write decimals with a point if commas separate the values", len(columns), r.FirstMisfit)
	case numeric == 0:
		return nil, cmp.Or(r.Err(), error(noData{errors.New("it has titles, but no row of numbers below them; give a table that holds data")}))
	}
	return columns, nil
}

var (
	startsWithDigit = regexp.MustCompile(`^[-+.]?\d`)
	wordBreak       = regexp.MustCompile(`([a-z])([A-Z])`)
	notInAName      = regexp.MustCompile(`[^\pL\d]+`)
)

// nameOf spells "GPS Latitude (deg)" as gps_latitude.
func nameOf(title table.Title) string {
	text := title.Text
	if title.Unit != "" && strings.Trim(title.Unit, "0123456789") != "" { // [0] is an index
		text = text[:strings.LastIndexAny(text, "([")]
	}
	return strings.Trim(notInAName.ReplaceAllString(strings.ToLower(wordBreak.ReplaceAllString(text, "${1}_$2")), "_"), "_")
}

// namesOf gives each column a name of its own. A bare x, y or z takes the file's name, which says what sensor it is of.
func (l *Log) namesOf(titles []table.Title) (names []string) {
	taken := map[string]bool{}
	for i, title := range titles {
		name := nameOf(title)
		if name == "x" || name == "y" || name == "z" {
			file := strings.TrimSuffix(l.name, filepath.Ext(l.name))
			name = nameOf(table.Title{Text: regexp.MustCompile(`\d`).ReplaceAllString(file, "") + "_" + name})
		}
		if name == "" || name == "in" || taken[schema.Key(name)] {
			name = strings.TrimPrefix(name+"_column"+strconv.Itoa(i+1), "_")
		}
		names, taken[schema.Key(name)] = append(names, name), true
	}
	return names
}
