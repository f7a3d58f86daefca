package state

import (
	"errors"
	"strings"
	"testing"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func TestLineEndsAlterNoValue(t *testing.T) {
	datum := [3]float64{47.5, 8.25, 400}
	written := string((&State{Datum: &datum}).Encode())
	crlf := strings.ReplaceAll(written, "\n", "\r\n")
	for _, text := range []string{crlf, "\ufeff" + crlf} {
		if s, err := Decode([]byte(text)); err != nil || *s.Datum != datum {
			t.Errorf("%q: got %v and %v", text, s, err)
		}
		if _, err := Decode([]byte(strings.Replace(text, "47.5", "47.6", 1))); !errors.Is(err, ErrDamaged) {
			t.Errorf("%q, edited: got %v", text, err)
		}
	}
}
