// Package table streams the rows of a table of text, in the forms that programs and spreadsheets save.
// It knows nothing of what the columns mean.
package table

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
)

// mostCommentHeaders bounds the memory for the comments above a table. The last ones are kept.
const mostCommentHeaders = 8

// Reader reads a table row by row. Its errors are about the line that Line gives.
type Reader struct {
	// Titles is nil if there is no header. Such a table is split at blanks, and is as wide as its first row.
	Titles []Title
	// TitlesInComment says that the header is a comment, as NumPy writes it, and so may be mere prose.
	TitlesInComment bool
	// LastRowCut says that the last row was left out, as it has no line end and is shorter than the others.
	LastRowCut bool

	// Misfits counts the rows that SkipMisfits has left out, and FirstMisfit is the line of the first.
	Misfits, FirstMisfit int
	// SkipMisfits has a row with the wrong number of values left out, where it would be an error.
	SkipMisfits bool

	lines      *lines
	unread     bool // the current line is the first row
	separator  byte
	width      int
	cells      []string
	numbers    numbers
	lastColumn precision
}

// NewReader reads up to the header. countKnown tells a header, and its separator, by the number of titles
// that the caller can use: it returns 0 for a line that is no header, or is wrongly split.
func NewReader(source io.Reader, countKnown func([]Title) int) *Reader {
	return NewReaderAfter(source, 0, countKnown)
}

// NewReaderAfter first passes over some lines that are not blank, as a logger's preamble.
func NewReaderAfter(source io.Reader, preamble int, countKnown func([]Title) int) *Reader {
	r := &Reader{lines: newLines(source), separator: blanks}
	for range preamble {
		r.lines.next()
	}
	var comments []header
	for r.lines.next() {
		text, isComment := r.lines.comment()
		if strings.HasPrefix(text, "sep=") { // Excel's hint; the header tells as much
			continue
		}
		if !isComment {
			r.start(bestHeader(r.lines.text, countKnown), comments)
			break
		}
		if h := bestHeader(text, countKnown); h.known > 0 {
			comments = append(comments[max(len(comments)+1-mostCommentHeaders, 0):], h)
		}
	}
	return r
}

// start takes the first line as the header, or else the best comment that is as wide as that line.
func (r *Reader) start(h header, comments []header) {
	if r.unread = h.known == 0; r.unread {
		for _, c := range comments {
			if c.known >= h.known && fills(appendCells(nil, r.lines.text, c.separator), len(c.titles)) {
				h, r.TitlesInComment = c, true
			}
		}
	}
	if h.known == 0 {
		r.width = len(appendCells(nil, r.lines.text, blanks))
		return
	}
	r.Titles, r.separator, r.width = h.titles, h.separator, len(h.titles)
}

// fills allows empty cells beyond the width, since many programs end each row with a separator.
func fills(cells []string, width int) bool {
	return len(cells) >= width && !slices.ContainsFunc(cells[width:], func(cell string) bool { return cell != "" })
}

// Next moves to the next row. It returns false at the end, and at an error.
func (r *Reader) Next() bool {
	for r.unread || r.lines.next() {
		r.unread = false
		if _, isComment := r.lines.comment(); !isComment && r.split() {
			return true
		}
	}
	return false
}

func (r *Reader) split() bool {
	r.cells = appendCells(r.cells[:0], r.lines.text, r.separator)
	n := len(r.cells)
	switch {
	case !r.lines.ended && (n < r.width || n == r.width && r.lastColumn.looksCut(r.cells[n-1])):
		r.LastRowCut = true
		return false
	case !fills(r.cells, r.width) && r.SkipMisfits:
		r.Misfits++
		r.FirstMisfit = cmp.Or(r.FirstMisfit, r.Line())
		return false
	case !fills(r.cells, r.width):
		r.lines.err = fmt.Errorf("%d values, not %d; complete or delete the line, and write decimals with a point", n, r.width)
		return false
	}
	r.cells = r.cells[:r.width]
	r.lastColumn.add(r.cells[r.width-1])
	return true
}

// Err returns what stopped Next, or nil at the end of the table.
func (r *Reader) Err() error { return r.lines.err }

// Line returns the number of the line that was read last, from 1 on.
func (r *Reader) Line() int { return r.lines.number }

// Text returns that line.
func (r *Reader) Text() string { return r.lines.text }

// Cells returns the row's text, column by column. The slice is valid until Next is called.
func (r *Reader) Cells() []string { return r.cells }

// Number returns the value in a column of the row, or NaN where it is marked as missing.
// An error reads on from the cell's text.
func (r *Reader) Number(column int) (float64, error) { return r.numbers.parse(r.cells[column]) }
