package excerpt

import (
	"strings"
	"testing"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func TestControlCharactersAreReplaced(t *testing.T) {
	if got := Of("é a\n\r\t\x1b\u2028\u202e\xff"); got != "é a"+strings.Repeat("\ufffd", 7) {
		t.Errorf("got %q", got)
	}
}

func TestLongTextIsCutBetweenCharacters(t *testing.T) {
	fits := strings.Repeat("a", longest)
	for text, want := range map[string]string{fits: fits, fits + "b": fits + "…", fits[1:] + "é": fits[1:] + "…"} {
		if got := Of(text); got != want {
			t.Errorf("%q gave %q", text, got)
		}
	}
}
