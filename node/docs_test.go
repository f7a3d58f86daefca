package node

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

var update = flag.Bool("update", false, "rewrite the table in docs/parameters.md")

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check.NoError(t, err)
	return string(data)
}

func TestReferencePageIsTheTable(t *testing.T) {
	const path, head = "../docs/parameters.md", "| Parameter | Default | Takes | Meaning |\n|---|---|---|---|\n"
	page, p := contents(t, path), DefaultParams()
	want, _, _ := strings.Cut(page, head)
	want += head
	for _, d := range p.Describe() {
		want += fmt.Sprintf("| `%s`%s | `%s` | %s | %s |\n", d.Name, map[bool]string{true: " †"}[d.Live], p.Get(d.Name), d.Expects, d.Text)
	}
	if *update {
		check.NoError(t, os.WriteFile(path, []byte(want), 0o644))
	} else if page != want {
		t.Error("docs/parameters.md is out of date; run go test ./node -run Reference -update")
	}
}

func TestEveryFindingHasItsTroubleshootingEntry(t *testing.T) {
	page := contents(t, "../docs/troubleshooting.md")
	sources, err := filepath.Glob("internal/*/*.go")
	check.NoError(t, err)
	var codes [][]string
	for _, path := range sources {
		if !strings.HasSuffix(path, "_test.go") {
			codes = append(codes, regexp.MustCompile(`\bCode:\s+"([a-z-]+)"`).FindAllStringSubmatch(contents(t, path), -1)...)
		}
	}
	check.Above(t, "codes", float64(len(codes)), 30)
	for _, code := range codes {
		if !strings.Contains(page, "| `"+code[1]+"` |") {
			t.Errorf("%s has no entry", code[1])
		}
	}
}
