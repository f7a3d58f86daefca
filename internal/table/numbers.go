package table

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// ErrMixedMarks is the error for a number whose decimal mark differs from that of an earlier one.
var ErrMixedMarks = errors.New("but the file's numbers mix points and commas; write decimals with a point, and do not group thousands")

// numbers reads the numbers of one file, which may have decimal points or decimal commas.
// It refuses a mix, in which one of the two would be grouping thousands.
type numbers struct{ points, commas bool }

// parse returns NaN for a value that is marked as missing.
func (n *numbers) parse(text string) (float64, error) {
	if isMissing(text) {
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsInf(value, 0) {
		return 0, errors.New("not a number; write it plainly, as in -12.5, or NaN where there is none")
	}
	n.points = n.points || strings.Contains(text, ".")
	n.commas = n.commas || strings.Contains(text, ",")
	if n.points && n.commas {
		return 0, ErrMixedMarks
	}
	return value, nil
}

func isMissing(text string) bool {
	if text != "" && text[len(text)-1] <= '9' { // spares most numbers the change of case
		return false
	}
	switch strings.ToLower(text) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none":
		return true
	}
	return false
}
