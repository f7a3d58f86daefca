package table

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Title is the head of a column, such as "Latitude (deg)".
type Title struct {
	Text       string // as it is written
	Name, Unit string // in lower case; the unit is what stands last, in round or square brackets
}

func parseTitle(text string) Title {
	name := strings.ToLower(text)
	open := strings.LastIndexAny(name, "([")
	if open <= 0 || !strings.HasSuffix(name, ")") && !strings.HasSuffix(name, "]") {
		return Title{Text: text, Name: name}
	}
	return Title{text, strings.TrimRight(name[:open], " _"), strings.TrimSpace(name[open+1 : len(name)-1])}
}

// header is one way to read a line as titles.
type header struct {
	titles    []Title
	separator byte
	known     int
}

// bestHeader splits a line by the separator that gives the most known titles.
func bestHeader(line string, countKnown func([]Title) int) (best header) {
	if !utf8.ValidString(line) { // as Excel saves a degree sign
		line, _ = charmap.Windows1252.NewDecoder().String(line) // every byte has a meaning
	}
	for _, separator := range []byte(separators) {
		titles := splitTitles(line, separator)
		if known := countKnown(titles); known > best.known {
			best = header{titles, separator, known}
		}
	}
	return best
}

func splitTitles(line string, separator byte) (titles []Title) {
	for _, cell := range appendCells(nil, line, separator) {
		last := len(titles) - 1
		if separator == blanks && last >= 0 && titles[last].Unit == "" {
			// A blank before a unit starts no column.
			if joined := parseTitle(titles[last].Text + " " + cell); joined.Unit != "" && strings.IndexAny(cell, "([") == 0 {
				titles[last] = joined
				continue
			}
		}
		titles = append(titles, parseTitle(cell))
	}
	return titles
}
