package migrate

import (
	"os"
	"regexp"

	"github.com/ct-eskf/ct_eskf/node"
)

// unconfirmed ends each line that names a topic. A launch file may have remapped any, so only a recording can confirm it.
const unconfirmed = "  # unless the launch file remaps it"

var unconfirmedLine = regexp.MustCompile(`(?m)^ +([\w.]+): (.*)` + unconfirmed + `\r?$`)

// Unconfirmed returns the parameters that a migrated file names topics for, and that params still has as that file does.
// Any other file has none.
func Unconfirmed(file string, params *node.Params) (names []string) {
	// A pipe cannot be read a second time.
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	data, err := readText(file)
	if err != nil {
		return nil
	}
	for _, line := range unconfirmedLine.FindAllStringSubmatch(string(data), -1) {
		if params.Get(line[1]) == line[2] {
			names = append(names, line[1])
		}
	}
	return names
}
