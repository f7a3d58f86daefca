package bag

import (
	"slices"
	"strings"
	"testing"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestGapsInTheCountersAreNamed(t *testing.T) {
	data := asMCAP(t, recording(2), mcap.WriterOptions{})
	for names, want := range map[string]string{
		"x_0.mcap x_1.mcap ._x_0.mcap ._x_1.mcap": "",
		"x_7.mcap":                        "",
		"x.mcap x_1.mcap":                 "",
		"x_20250102.mcap x_20250105.mcap": "",
		"x_0.mcap x_2.mcap":               "x_1.mcap is missing",
		"x_1.mcap x_10.mcap":              "x_0.mcap is missing; x_2.mcap to x_9.mcap are missing",
		"x_000.mcap x_002.mcap":           "x_001.mcap is missing",
		"0_x_2025_01_02-03_04_59.mcap 2_x_2025_01_02-03_06_59.mcap": "1_x_*.mcap is missing",
		"x_2025-01-02-03-04-59_0.bag x_2025-01-02-03-06-59_2.bag":   "x_*_1.bag is missing",
	} {
		parts := files{}
		for name := range strings.FieldsSeq(names) {
			parts[name] = data
		}
		b, err := Open(t.Context(), parts.folder(t))
		check.NoError(t, err)
		check.NoError(t, b.Close())
		gaps := slices.DeleteFunc(b.Damage, func(note string) bool { return strings.HasPrefix(note, metadataName) })
		if got := strings.Join(gaps, "; "); got != want {
			t.Errorf("%s: got %q, want %q", names, got, want)
		}
	}
}
