package table

import (
	"strings"
	"unicode"
)

const (
	// blanks stands for any run of white space.
	blanks = ' '
	// separators is in the order of preference.
	separators = ",;\t| "
)

// appendCells splits a line, and takes the quotes and the white space off each cell.
func appendCells(cells []string, line string, separator byte) []string {
	if separator == blanks {
		line = strings.TrimSpace(line)
	}
	for more := true; more; {
		var cell string
		cell, line, more = cutCell(line, separator)
		cells = append(cells, strings.TrimSpace(cell))
	}
	return cells
}

func cutCell(line string, separator byte) (cell, rest string, more bool) {
	cell, rest, more = cutAtSeparator(line, separator)
	if !strings.HasPrefix(strings.TrimSpace(cell), `"`) {
		return cell, rest, more
	}
	_, quoted, _ := strings.Cut(line, `"`)
	end := closingQuote(quoted, separator)
	_, rest, more = cutAtSeparator(quoted[end:], separator)
	return strings.ReplaceAll(quoted[:end], `""`, `"`), rest, more
}

func cutAtSeparator(line string, separator byte) (before, after string, found bool) {
	if separator == blanks {
		if at := strings.IndexFunc(line, unicode.IsSpace); at >= 0 {
			return line[:at], strings.TrimSpace(line[at:]), true
		}
	} else if at := strings.IndexByte(line, separator); at >= 0 {
		return line[:at], line[at+1:], true
	}
	return line, "", false
}

// closingQuote returns the index of the first single quotation mark that ends a cell, or else the text's length.
func closingQuote(text string, separator byte) int {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		switch after := strings.TrimLeft(text[i+1:], " "); {
		case strings.HasPrefix(text[i+1:], `"`):
			i++
		case after == "", after[0] == separator, separator == blanks:
			return i
		}
	}
	return len(text)
}
