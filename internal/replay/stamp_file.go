package replay

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	decimalComma = regexp.MustCompile(`^\d{1,10},\d+($|[;\s])`)
	columnTitle  = regexp.MustCompile(`(?i)^%?[a-z_. ]*(stamp|time|\bt\b|sec)`)
)

// ReadLines takes a stamp from the start of each line, so a TUM file or a CSV serves too. It skips comments and a header.
func (s *Stamps) ReadLines(file io.Reader) error {
	lines := bufio.NewScanner(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	number, first := 0, true
	for lines.Scan() {
		number++
		line := strings.TrimSpace(lines.Text())
		if line == "" || line[0] == '#' {
			continue
		}
		line = strings.ReplaceAll(line, `"`, "")
		isHeader := first && columnTitle.MatchString(line)
		if first = false; isHeader {
			continue
		}
		stamp, err := parseStamp(line)
		if err == nil {
			err = s.Add(stamp)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is over 64 KiB; give text with one stamp to a line", number+1)
	}
	return lines.Err()
}

// parseStamp takes seconds, or whole nanoseconds as they name images. It keeps the digits that a float would lose.
func parseStamp(line string) (time.Duration, error) {
	const latest = math.MaxInt32 // s; ROS time ends there
	const earliestInNanoseconds = 1e17
	cell := line
	if end := strings.IndexAny(line, ",;\t "); end >= 0 {
		cell = line[:end]
	}
	if decimalComma.MatchString(line) {
		return 0, fmt.Errorf("%.40q may have a decimal comma; write decimals with a point", line)
	}
	if n, err := strconv.ParseInt(cell, 10, 64); err == nil && n >= earliestInNanoseconds && n < latest*1e9 {
		return time.Duration(n), nil
	}
	seconds, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(seconds >= 0 && seconds < latest) {
		return 0, fmt.Errorf("%.40q is not a stamp; start each line with seconds of the recording's clock, as in 1700000000.25, or with its nanoseconds", cell)
	}
	if exact, err := time.ParseDuration(cell + "s"); err == nil {
		return exact, nil
	}
	whole, fraction := math.Modf(seconds) // it has an exponent
	return time.Duration(whole)*time.Second + time.Duration(math.Round(fraction*1e9)), nil
}
