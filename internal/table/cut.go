package table

import "strings"

// precision is the most characters that a column's numbers have had. A number that was cut is still
// a number, so only its shortness gives it away.
type precision struct{ length, decimals int }

func precisionOf(cell string) precision {
	p := precision{length: len(strings.TrimPrefix(cell, "-"))}
	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 {
		p.decimals = len(cell) - mark - 1
	}
	return p
}

func (p *precision) add(cell string) {
	seen := precisionOf(cell)
	p.length, p.decimals = max(p.length, seen.length), max(p.decimals, seen.decimals)
}

func (p *precision) looksCut(cell string) bool {
	seen := precisionOf(cell)
	if seen.decimals > 0 {
		return seen.decimals < p.decimals
	}
	return seen.length < p.length || cell != "" && strings.ContainsAny(cell[len(cell)-1:], ".,+-")
}
