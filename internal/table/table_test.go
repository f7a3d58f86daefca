package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

// startsWithT knows every title of a header whose first column is named t.
func startsWithT(titles []Title) int {
	if titles[0].Name != "t" {
		return 0
	}
	return len(titles)
}

func readAll(source io.Reader) (r *Reader, rows [][]string) {
	r = NewReader(source, startsWithT)
	for r.Next() {
		rows = append(rows, slices.Clone(r.Cells()))
	}
	return r, rows
}

func inUTF16(t testing.TB, text string) string {
	encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	check.NoError(t, err)
	return encoded
}

const plain = "t,Angle (°)\n1,-2.5\n2,NaN\n3,4.5\n"

func TestFormsOfOneTableReadAlike(t *testing.T) {
	for name, text := range map[string]string{
		"plain":           plain,
		"no last newline": strings.TrimSpace(plain),
		"UTF-16":          inUTF16(t, plain),
		"Windows-1252":    strings.ReplaceAll(plain, "°", "\xb0"),
		"CRLF":            "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(plain, "\n", "\r"),
		"decimal commas":  "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(plain),
		"blanks":          strings.ReplaceAll(plain, ",", " \t "),
		"comments":        "# t is the time\n# " + strings.Replace(plain, "\n", "\n# t, as before, in s\n\n,,\n", 2),
		"quotes":          "\"t\", \"angle_[°]\"\n\"1\" ,\"-2,5\"\n2,\"\"\n3,\"4,5\"\n",
		"last separator":  "t|angle(°)\n1|-2.5|\n2||\n3|4.5|",
	} {
		r := NewReader(iotest.OneByteReader(strings.NewReader(text)), startsWithT)
		var values []float64
		for r.Next() {
			for column := range r.Cells() {
				value, err := r.Number(column)
				check.NoError(t, err)
				values = append(values, value)
			}
		}
		check.NoError(t, r.Err())
		if fmt.Sprint(values) != "[1 -2.5 2 NaN 3 4.5]" || r.Titles[1].Name != "angle" || r.Titles[1].Unit != "°" {
			t.Errorf("%s: got %v under %q", name, values, r.Titles)
		}
	}
}

func TestQuotedCellsHoldSeparatorsAndQuotes(t *testing.T) {
	_, rows := readAll(strings.NewReader("t,a,b\n" + `1,"a,""b"",c",5" wheel` + "\n" + `2,"a "b" c",` + "\n"))
	if got := fmt.Sprintf("%q", rows); got != `[["1" "a,\"b\",c" "5\" wheel"] ["2" "a \"b\" c" ""]]` {
		t.Errorf("got %s", got)
	}
}

func TestARowThatIsCutAnywhereIsLeftOut(t *testing.T) {
	for _, c := range []struct{ before, last string }{
		{"t,x,y\n1,2.25,100.125\n", "2,3.25,-99.375"},
		{"t;x\n1;8,51234\n2;8,5\n", "3;8,51239"},
		{"1 1.50e-05\n", "2 1.25e-05"},
		{"t,x\n1,400\n", "2,401"},
	} {
		_, whole := readAll(strings.NewReader(c.before))
		for n := 1; n <= len(c.last); n++ {
			r, rows := readAll(strings.NewReader(c.before + c.last[:n]))
			if cut := n < len(c.last); r.Err() != nil || r.LastRowCut != cut || (len(rows) == len(whole)) != cut {
				t.Errorf("%q: got %q and %v", c.last[:n], rows, r.Err())
			}
		}
	}
	wide := inUTF16(t, "t,x\n1,2.25\n2,3.25")
	if r, _ := readAll(strings.NewReader(wide[:len(wide)-1])); !r.LastRowCut {
		t.Error("half a character was taken for a digit")
	}
}

func TestErrorsHaveTheirLine(t *testing.T) {
	for want, source := range map[string]io.Reader{
		"3: 1 values, not 2":   strings.NewReader("t,x\r\n\r\n1\r\n2,3\r\n"),
		"2: 3 values, not 2":   strings.NewReader("1 2\n1 2 3"),
		"2: this is not UTF-8": strings.NewReader("t,x\n\x00\n1,2\n"),
		"2: over the limit":    strings.NewReader("t,x\n" + strings.Repeat("1", LongestLine+1)),
		"2: unplugged":         io.MultiReader(strings.NewReader("t,x\n"), iotest.ErrReader(errors.New("unplugged"))),
		"3: unplugged":         io.MultiReader(strings.NewReader("t,x\n1,2\n3"), iotest.ErrReader(errors.New("unplugged"))),
	} {
		r, _ := readAll(iotest.OneByteReader(source))
		if got := fmt.Sprintf("%d: %v", r.Line(), r.Err()); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRealTablesReadRowByRow(t *testing.T) {
	for name, title := range map[string]string{"boston_gps.csv": "fix_quality", "boston_imu.csv": "gyro_z", "dresden.csv": "temp"} {
		data, err := os.ReadFile(check.Shared(t, "data", "originals/"+name))
		check.NoError(t, err)
		text, rows := string(data), 0
		r := NewReader(strings.NewReader(text), func(titles []Title) int { return len(titles) })
		for ; r.Next(); rows++ {
			_, err := r.Number(len(r.Titles) - 1)
			check.NoError(t, err)
		}
		check.NoError(t, r.Err())
		if want := strings.Count(strings.TrimSpace(text), "\n"); rows != want || r.Titles[len(r.Titles)-1].Name != title {
			t.Errorf("%s: %d of %d rows, under %q", name, rows, want, r.Titles)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{plain, inUTF16(f, plain), "# t x [m]\n1 2\n3", "sep=;\rt;\"a;\"\"b\"\r1,5;\"\r", "1 2 3\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := NewReader(strings.NewReader(text), startsWithT)
		for width := len(r.Titles); r.Next(); width = len(r.Cells()) {
			if width > 0 && len(r.Cells()) != width {
				t.Fatalf("line %d has %d cells, not %d", r.Line(), len(r.Cells()), width)
			}
			for column, cell := range r.Cells() {
				if value, _ := r.Number(column); math.IsInf(value, 0) || strings.ContainsAny(cell, "\x00\r\n") {
					t.Fatalf("line %d has the cell %q", r.Line(), cell)
				}
			}
		}
	})
}

func BenchmarkReader(b *testing.B) {
	const row = "1711303746.5309517,0.024775266647338867,1.626,0.536,-3.607,0.071,0.684,-9.933,0.003189,-0.00145,0.000732\r\n"
	text := "t,a,b,c,d,e,f,g,h,i,j\r\n" + strings.Repeat(row, 20_000)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		r := NewReader(strings.NewReader(text), startsWithT)
		for r.Next() {
			for column := range r.Cells() {
				if _, err := r.Number(column); err != nil {
					b.Fatal(err)
				}
			}
		}
		check.NoError(b, r.Err())
	}
}
