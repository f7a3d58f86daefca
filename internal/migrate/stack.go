package migrate

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/node"
)

// kind tells one of robot_localization's programs by the keys that no other node has, or else by its usual names.
type kind struct{ keys, names *regexp.Regexp }

var (
	filterNode = kind{
		regexp.MustCompile(`^((odom|imu|pose|twist)\d+(_config)?|two_d_mode|process_noise_covariance|initial_estimate_covariance)$`),
		regexp.MustCompile(`(^|_)[eu]kf`),
	}
	navsatNode = kind{
		regexp.MustCompile(`^(magnetic_declination_radians|yaw_offset|zero_altitude|wait_for_datum|use_odometry_yaw|publish_filtered_gps|broadcast_(utm|cartesian)_transform)$`),
		regexp.MustCompile(`navsat_transform|^navsat$`),
	}
)

func (b *block) has(keys *regexp.Regexp) bool {
	return slices.ContainsFunc(b.settings, func(s *setting) bool { return keys.MatchString(s.key) })
}

func (b *block) isFor(k kind) bool {
	if b.has(filterNode.keys) || b.has(navsatNode.keys) {
		return b.has(k.keys)
	}
	return k.names.MatchString(path.Base(b.name)) && len(b.settings) > 0 && !b.isOurs()
}

func (b *block) isOurs() bool {
	params := node.DefaultParams()
	return slices.ContainsFunc(b.settings, func(s *setting) bool {
		return s.key != "use_sim_time" && s.key != "datum" && params.Get(s.key) != ""
	})
}

func (b *block) isShared() bool { return strings.HasSuffix(b.name, "*") }

// oldNode is one of robot_localization's nodes.
type oldNode struct {
	name, file string
	blocks     []*block
	settings   map[string]*setting // that are in force
}

// get returns nil for a parameter that is not set, or a node that is not there.
func (n *oldNode) get(key string) *setting {
	if n == nil {
		return nil
	}
	return n.settings[key]
}

func (n *oldNode) add(b *block) {
	n.blocks = append(n.blocks, b)
	for _, s := range b.settings {
		n.settings[s.key] = s
	}
}

func (n *oldNode) word(key, otherwise string) string {
	if s := n.get(key); s != nil {
		return s.value.Value
	}
	return otherwise
}

// inMap reports whether a filter estimates the pose in the map, and not in odom.
func (n *oldNode) inMap() bool {
	odom := n.word("odom_frame", "odom")
	return n.word("world_frame", odom) != odom
}

// namespace is "" if the name has none, or leaves it open.
func (n *oldNode) namespace() string {
	if folder := path.Dir(n.name); folder != "/" && !strings.Contains(folder, "*") {
		return folder
	}
	return ""
}

// stack is one robot's nodes. Any of them may be missing.
type stack struct {
	blocks           []*block
	global, local    *oldNode   // the filters in the map and in odom
	filters, navsats []*oldNode // the global filter comes first
	namespace        string
}

// main returns the filter whose word counts where two differ.
func (s *stack) main() *oldNode { return cmp.Or(s.global, s.local) }

func (s *stack) navsat() *oldNode {
	if len(s.navsats) == 0 {
		return nil
	}
	return s.navsats[0]
}

// each returns one parameter of every filter that sets it, the main one's first.
func (s *stack) each(key string) (all []*setting) {
	for _, f := range s.filters {
		if found := f.get(key); found != nil {
			all = append(all, found)
		}
	}
	return all
}

func gather(blocks []*block) (*stack, error) {
	s := &stack{blocks: blocks, navsats: nodesOf(navsatNode, blocks)}
	filters := nodesOf(filterNode, blocks)
	for _, f := range filters {
		if other := f.namespace(); s.namespace != "" && other != "" && other != s.namespace {
			return nil, fmt.Errorf("there are filters in the namespaces %s and %s, and one node serves one robot; put each robot's blocks in a file of its own, and migrate each", s.namespace, other)
		}
		s.namespace = cmp.Or(s.namespace, f.namespace())
		role := &s.local
		if f.inMap() {
			role = &s.global
		}
		if first := *role; first != nil {
			return nil, fmt.Errorf("%s in %s and %s in %s are filters with the same world_frame; give only the one that you run, with at most one in the map and one in odom",
				first.name, first.file, f.name, f.file)
		}
		*role = f
	}
	s.filters = slices.DeleteFunc([]*oldNode{s.global, s.local}, func(f *oldNode) bool { return f == nil })
	return s, nil
}

// nodesOf returns the nodes of one kind. A wildcard's block is a node itself only if no block names one.
func nodesOf(k kind, blocks []*block) []*oldNode {
	named := slices.ContainsFunc(blocks, func(b *block) bool { return !b.isShared() && b.isFor(k) })
	var nodes []*oldNode
	owners := map[*block]*oldNode{}
	for _, b := range blocks {
		if !b.isFor(k) || named && b.isShared() {
			continue
		}
		at := slices.IndexFunc(nodes, b.amends)
		if at < 0 {
			at, nodes = len(nodes), append(nodes, &oldNode{name: b.name, file: b.file, settings: map[string]*setting{}})
		}
		nodes[at].add(b)
		owners[b] = nodes[at]
	}
	// Again with the blocks that are shared, since the order decides.
	for _, n := range nodes {
		n.blocks, n.settings = nil, map[string]*setting{}
		for _, b := range blocks {
			ofOtherKind := !b.isFor(k) && (b.isFor(filterNode) || b.isFor(navsatNode))
			if owners[b] == n || owners[b] == nil && !ofOtherKind && b.addresses(n) {
				n.add(b)
			}
		}
	}
	return nodes
}

// amends reports whether a block is more of a node's. Two filters often have one name in two files, and are renamed at launch.
func (b *block) amends(n *oldNode) bool {
	if b.name != n.name {
		return false
	}
	alone := oldNode{settings: map[string]*setting{}}
	alone.add(b)
	return alone.get("world_frame") == nil || alone.inMap() == n.inMap() || n.get("world_frame") == nil && b.file == n.file
}

func (b *block) addresses(n *oldNode) bool {
	if b.isShared() {
		namespace, _, _ := strings.Cut(b.name, "*")
		return strings.HasPrefix(n.name, namespace)
	}
	return b.name == n.name
}
