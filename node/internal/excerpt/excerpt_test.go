package excerpt

import (
	"strings"
	"testing"
)

func TestLongTextIsCutBetweenCharacters(t *testing.T) {
	fits := strings.Repeat("a", longest)
	for text, want := range map[string]string{fits: fits, fits + "b": fits + "…", fits[1:] + "é": fits[1:] + "…"} {
		if got := Of(text); got != want {
			t.Errorf("%q gave %q", text, got)
		}
	}
}
