package node

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Limits on a parameter file; docs/limits.md states them.
const (
	maxParamBytes = 1 << 20
	maxParamDepth = 32
)

const paramsKey = "ros__parameters"

// LoadFile applies the blocks of a ROS 2 parameter file that match a node's full name, such as
// "/ct_eskf". After an error, p is as it was.
func (p *Params) LoadFile(path, nodeName string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("parameter file %s: %w; check the path", path, errors.Unwrap(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxParamBytes+1))
	if err != nil {
		return fmt.Errorf("parameter file %s: %w; give a YAML file", path, errors.Unwrap(err))
	}
	return p.load(data, path, nodeName)
}

func (p *Params) load(data []byte, path, nodeName string) error {
	if len(data) > maxParamBytes {
		return fmt.Errorf("%s is over the limit of %d MiB for a parameter file; check the path", path, maxParamBytes>>20)
	}
	file := paramFile{path: path, node: segments(nodeName), params: *p}
	for decoder := yaml.NewDecoder(bytes.NewReader(asUTF8(data))); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return fmt.Errorf("%s: %s; mend the YAML there (indent with spaces)", path, strings.TrimPrefix(err.Error(), "yaml: "))
		}
		if err := file.findBlocks(document.Content[0], nil); err != nil {
			return err
		}
	}
	switch {
	case file.matched:
		*p = file.params
		return nil
	case file.foreignKey != nil:
		return file.errorAt(file.foreignKey, errRobotLocalization(file.foreignKey.Value))
	case file.other == nil:
		return fmt.Errorf("%s has no parameters; start it with the lines \"/**:\" and \"  %s:\"", path, paramsKey)
	}
	return file.errorAt(file.other, fmt.Errorf("these parameters are for the node %q, and this is %s; name the block %s or /**",
		excerpt(file.otherName), nodeName, nodeName))
}

// paramFile is a file being read.
type paramFile struct {
	path       string
	node       []string
	params     Params
	matched    bool
	other      *yaml.Node // the first block for another node
	otherName  string
	foreignKey *yaml.Node // of robot_localization, in such a block
}

func (f *paramFile) errorAt(n *yaml.Node, err error) error {
	return fmt.Errorf("%s:%d: %w", f.path, n.Line, err)
}

// findBlocks walks the keys above ros__parameters, which join into a node's name.
func (f *paramFile) findBlocks(n *yaml.Node, name []string) error {
	switch {
	case n.Tag == "!!null" && name == nil:
		return nil
	case n.Kind != yaml.MappingNode || len(name) > maxParamDepth:
		return f.errorAt(n, fmt.Errorf("%q is outside any node's parameters; put it under the lines \"/**:\" and \"  %s:\"",
			excerpt(strings.Join(name, "/")), paramsKey))
	}
	for i := 0; i < len(n.Content); i += 2 {
		key, content := n.Content[i], n.Content[i+1]
		var err error
		switch {
		case key.Value != paramsKey:
			err = f.findBlocks(content, slices.Concat(name, segments(key.Value)))
		case matches(name, f.node):
			f.matched = true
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
		f.other, f.otherName = key, "/"+strings.Join(name, "/")
	}
	for i := 0; i < len(block.Content) && f.foreignKey == nil; i += 2 {
		if robotLocalizationKey.MatchString(block.Content[i].Value) {
			f.foreignKey = block.Content[i]
		}
	}
}

// readBlock walks the keys below ros__parameters, which join into a parameter's name.
func (f *paramFile) readBlock(key, n *yaml.Node, name []string, lines map[string]int) error {
	if len(name) > maxParamDepth {
		return f.errorAt(key, fmt.Errorf("keys are nested past the limit of %d; flatten them", maxParamDepth))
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
	if n.Tag == "!!null" && f.params.isGroup(full) {
		return nil // all of its lines are commented out
	}
	row, err := f.params.find(full)
	switch {
	case row == nil:
	case lines[full] > 0:
		err = fmt.Errorf("%s is already set on line %d; keep one", full, lines[full])
	case n.Tag == "!!null":
		err = fmt.Errorf("%s has no value; give %s", full, row.value.expects())
	default:
		lines[full], err = key.Line, row.set(n)
	}
	if err != nil {
		return f.errorAt(key, err)
	}
	return nil
}

func (p *Params) isGroup(name string) bool {
	for _, row := range p.table() {
		if name == "" || strings.HasPrefix(row.name, name+".") {
			return true
		}
	}
	return false
}

func segments(name string) []string {
	return strings.FieldsFunc(strings.TrimSpace(name), func(r rune) bool { return r == '/' })
}

// matches reports whether a node's name fits a pattern, where * is one segment and ** any number.
func matches(pattern, name []string) bool {
	fits := make([]bool, len(name)+1) // whether the pattern so far fits the first i segments
	fits[0] = true
	for _, part := range pattern {
		if part == "**" {
			for i := range name {
				fits[i+1] = fits[i+1] || fits[i]
			}
			continue
		}
		for i := len(name); i > 0; i-- {
			fits[i] = fits[i-1] && (part == "*" || part == name[i-1])
		}
		fits[0] = false
	}
	return fits[len(name)]
}
