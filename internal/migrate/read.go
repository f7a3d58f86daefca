package migrate

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gopkg.in/yaml.v3"
)

// These are the node's own limits on a parameter file.
const (
	maxBytes = 1 << 20
	maxDepth = 32
)

// These bound the work. A file for all of Nav2 has about 30 blocks and 500 settings.
const (
	maxBlocks   = 256
	maxSettings = 5000
)

// block is the parameters that one file gives under one node's name.
type block struct {
	file     string
	name     string // with its namespace, and a leading slash; it may have wildcards
	settings []*setting
}

// setting is one parameter of the old files, and what became of it.
type setting struct {
	key     string
	value   *yaml.Node
	place   string // file:line
	carried bool
	dropped string // why, if the usual reason for its key does not hold
}

// drop gives the reason why a setting is not carried over. The setting may be nil.
func (s *setting) drop(why string) {
	if s != nil {
		s.dropped = why
	}
}

var launchFile = regexp.MustCompile(`\.launch(\.\w+)?$|launch\.(py|xml)$`)

func readText(file string) ([]byte, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; check the path", file, errors.Unwrap(err))
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w; give robot_localization's YAML parameter file", file, errors.Unwrap(err))
	case len(data) > maxBytes:
		return nil, fmt.Errorf("%s is over the limit of %d MiB for a parameter file; give robot_localization's YAML parameter file", file, maxBytes>>20)
	}
	// A legacy code page can only touch comments, and text pasted from a web page brings no-break spaces.
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data); err == nil {
		data = decoded
	}
	return bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" ")), nil
}

// readBlocks returns the blocks of a file, of which at least one is robot_localization's.
func readBlocks(file string) ([]*block, error) {
	if launchFile.MatchString(file) {
		return nil, fmt.Errorf("%s is a launch file, which migrate does not read; give the YAML parameter files that it loads", file)
	}
	data, err := readText(file)
	if err != nil {
		return nil, err
	}
	r := reader{file: file}
	for decoder := yaml.NewDecoder(bytes.NewReader(data)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s is not valid YAML: %s; mend it, or give robot_localization's parameter file", file, strings.TrimPrefix(err.Error(), "yaml: "))
		}
		if err := r.findBlocks(document.Content[0], "/", 0); err != nil {
			return nil, err
		}
	}
	switch {
	case slices.ContainsFunc(r.blocks, func(b *block) bool { return b.isFor(filterNode) || b.isFor(navsatNode) }):
		return r.blocks, nil
	case slices.ContainsFunc(r.blocks, (*block).isOurs):
		return nil, fmt.Errorf("%s is a parameter file of ct_eskf already; give it to inspect or replay with --params", file)
	}
	return nil, fmt.Errorf("%s has no parameters of robot_localization, such as odom0, imu0 or yaw_offset; give the file of its EKF, UKF or navsat_transform", file)
}

type reader struct {
	file     string
	blocks   []*block
	settings int
}

// findBlocks walks the keys that join into a node's name. A ROS 1 file has no ros__parameters, and may have no name.
func (r *reader) findBlocks(n *yaml.Node, name string, depth int) error {
	if n.Kind != yaml.MappingNode || depth > maxDepth {
		return nil
	}
	for i := 0; i < len(n.Content); i += 2 {
		if key := n.Content[i].Value; n.Content[i+1].Kind != yaml.MappingNode && (filterNode.keys.MatchString(key) || navsatNode.keys.MatchString(key)) {
			if name == "/" {
				name += strings.TrimSuffix(filepath.Base(r.file), filepath.Ext(r.file))
			}
			return r.addBlock(n, name)
		}
	}
	for i := 0; i < len(n.Content); i += 2 {
		key, content := n.Content[i], n.Content[i+1]
		err := r.refuseAlias(content)
		switch {
		case err != nil:
		case key.Value == "ros__parameters":
			err = r.addBlock(content, name)
		default:
			err = r.findBlocks(content, path.Join(name, key.Value), depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refuseAlias refuses an alias of a whole block, which could hide settings, or multiply them without end.
func (r *reader) refuseAlias(n *yaml.Node) error {
	if n.Kind == yaml.AliasNode && n.Alias.Kind == yaml.MappingNode {
		return fmt.Errorf("%s:%d: ROS 2 allows no YAML aliases in parameters; write the block out", r.file, n.Line)
	}
	return nil
}

func (r *reader) addBlock(n *yaml.Node, name string) error {
	if len(r.blocks) == maxBlocks {
		return fmt.Errorf("%s has over %d nodes; put robot_localization's blocks in a file of their own", r.file, maxBlocks)
	}
	b := &block{file: r.file, name: name}
	r.blocks = append(r.blocks, b)
	return r.addSettings(b, n, nil)
}

func (r *reader) addSettings(b *block, n *yaml.Node, group []string) error {
	if len(group) > maxDepth {
		return fmt.Errorf("%s:%d: keys are nested past the limit of %d; flatten them", r.file, n.Line, maxDepth)
	}
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		name := slices.Concat(group, []string{key.Value})
		err := r.refuseAlias(value)
		switch {
		case err != nil:
		case key.Value == "ros__parameters":
			err = fmt.Errorf("%s:%d: settings stand beside or above ros__parameters; indent them under it", r.file, key.Line)
		case value.Kind == yaml.MappingNode:
			err = r.addSettings(b, value, name)
		case r.settings == maxSettings:
			err = fmt.Errorf("%s has over %d parameters; put robot_localization's blocks in a file of their own", r.file, maxSettings)
		default:
			r.settings++
			if value.Kind == yaml.AliasNode {
				value = value.Alias
			}
			b.settings = append(b.settings, &setting{key: strings.Join(name, "."), value: value, place: fmt.Sprintf("%s:%d", r.file, key.Line)})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
