package param

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/ct-eskf/ct_eskf/node/internal/excerpt"
)

// Limits on a parameter file; docs/limits.md states them.
const (
	MaxBytes = 1 << 20
	maxDepth = 32
)

const paramsKey = "ros__parameters"

// ReadFile returns a parameter file's bytes, or enough of them for Load to refuse it.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("parameter file %s: %w; check the path", path, errors.Unwrap(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("parameter file %s: %w; give a YAML file", path, errors.Unwrap(err))
	}
	return data, nil
}

// Load applies the blocks of a ROS 2 parameter file that match a node's full name.
// After an error some fields may have changed, so load into a copy.
func (t Table) Load(data []byte, path, nodeName string) error {
	file := paramFile{path: path, node: segments(nodeName), table: t}
	if err := file.read(data); err != nil {
		return err
	}
	switch {
	case file.matched:
		return nil
	case file.foreignKey != nil:
		return file.errorAt(file.foreignKey, errRobotLocalization(file.foreignKey.Value))
	case file.other == nil:
		return fmt.Errorf("%s has no parameters; start it with the lines \"/**:\" and \"  %s:\"", path, paramsKey)
	}
	return file.errorAt(file.other, fmt.Errorf("these parameters are for the node %q, and this is %s; name the block %s or /**",
		excerpt.Of(file.otherName), nodeName, nodeName))
}

// paramFile is a file being read.
type paramFile struct {
	path       string
	node       []string
	table      Table
	matched    bool
	other      *yaml.Node // the first block for another node
	otherName  string
	foreignKey *yaml.Node // of robot_localization, in such a block

	inherited bool // it may be meant for other nodes as well
	shared    bool // so may the block in hand
	ignored   []string
}

func (f *paramFile) read(data []byte) error {
	if len(data) > MaxBytes {
		return fmt.Errorf("%s is over the limit of %d MiB for a parameter file; check the path", f.path, MaxBytes>>20)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(asUTF8(data)))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("%s: %s; fix the YAML there (indent with spaces)", f.path, strings.TrimPrefix(err.Error(), "yaml: "))
		}
		if err := f.findBlocks(document.Content[0], nil); err != nil {
			return err
		}
	}
}

func (f *paramFile) errorAt(n *yaml.Node, err error) error {
	return fmt.Errorf("%s:%d: %w", f.path, n.Line, err)
}

// findBlocks walks the keys above ros__parameters, which join into a node's name.
func (f *paramFile) findBlocks(n *yaml.Node, name []string) error {
	switch {
	case n.Tag == "!!null" && name == nil:
		return nil
	case n.Kind != yaml.MappingNode || len(name) > maxDepth:
		return f.errorAt(n, fmt.Errorf("%q is outside any node's parameters; put it under the lines \"/**:\" and \"  %s:\"",
			excerpt.Of(strings.Join(name, "/")), paramsKey))
	}
	for i := 0; i < len(n.Content); i += 2 {
		key, content := n.Content[i], n.Content[i+1]
		var err error
		switch {
		case key.Value != paramsKey:
			err = f.findBlocks(content, slices.Concat(name, segments(key.Value)))
		case matches(name, f.node):
			f.matched = true
			f.shared = f.inherited && isWildcard(name)
			err = f.readBlock(key, content, nil, map[string]int{})
		default:
			f.noteOther(key, content, name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *paramFile) noteOther(key, block *yaml.Node, name []string) {
	if f.other == nil {
		f.other = key
		f.otherName = "/" + strings.Join(name, "/")
	}
	for i := 0; i < len(block.Content) && f.foreignKey == nil; i += 2 {
		if robotLocalizationKey.MatchString(block.Content[i].Value) {
			f.foreignKey = block.Content[i]
		}
	}
}

// readBlock walks the keys below ros__parameters, which join into a parameter's name.
func (f *paramFile) readBlock(key, n *yaml.Node, name []string, lines map[string]int) error {
	if len(name) > maxDepth {
		return f.errorAt(key, fmt.Errorf("keys are nested past the limit of %d; flatten them", maxDepth))
	}
	if n.Kind == yaml.AliasNode {
		return f.errorAt(key, errors.New("ROS 2 allows no YAML aliases in parameters; write the value out"))
	}
	if n.Kind == yaml.MappingNode {
		for i := 0; i < len(n.Content); i += 2 {
			inner := slices.Concat(name, []string{strings.TrimSpace(n.Content[i].Value)})
			if err := f.readBlock(n.Content[i], n.Content[i+1], inner, lines); err != nil {
				return err
			}
		}
		return nil
	}
	full := strings.Join(name, ".")
	if n.Tag == "!!null" && f.table.isGroup(full) {
		return nil // all of its lines are commented out
	}
	if f.inherited && f.table.ignores(full, f.shared) {
		f.ignored = append(f.ignored, excerpt.Of(full))
		return nil
	}
	row, err := f.table.find(full)
	switch {
	case row == nil:
	case lines[full] > 0:
		err = fmt.Errorf("%s is already set on line %d; keep one", full, lines[full])
	case n.Tag == "!!null":
		err = fmt.Errorf("%s has no value; give %s", full, row.Value.Expects())
	default:
		lines[full] = key.Line
		err = row.set(n)
	}
	if err != nil {
		return f.errorAt(key, err)
	}
	return nil
}
