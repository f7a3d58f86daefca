package migrate

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const width = 120

func (m *migration) text() string {
	var text strings.Builder
	comment(&text, "# ", "Migrated from robot_localization. Try it on a recording: cteskf inspect BAG --params THIS_FILE")
	for i, check := range m.checks {
		if i == 0 {
			text.WriteString("#\n# To check:\n")
		}
		comment(&text, "# - ", check)
	}
	// One line is always written, because ROS refuses an empty block.
	text.WriteString("/**:\n  ros__parameters:\n    motion_model: auto\n")
	for _, e := range m.entries {
		text.WriteString("\n")
		comment(&text, "    # ", e.why)
		fmt.Fprintf(&text, "    %s: %s", e.name, e.value)
		if isTopic := strings.HasSuffix(e.name, "topic") && e.value != `""`; isTopic {
			text.WriteString(unconfirmed)
		}
		text.WriteString("\n")
	}
	m.writeDropped(&text)
	return text.String()
}

// writeDropped accounts for every setting that is not carried over, block by block.
func (m *migration) writeDropped(text *strings.Builder) {
	inForce, ofOldNode := map[*setting]bool{}, map[*block]bool{}
	for _, n := range slices.Concat(m.filters, m.navsats) {
		for _, b := range n.blocks {
			ofOldNode[b] = true
		}
		for _, s := range n.settings {
			inForce[s] = true
			if n != m.navsat() && slices.Contains(m.navsats, n) && m.navsat().get(s.key) != s {
				s.drop("the first navsat_transform's settings hold for all receivers")
			}
		}
	}
	var others []string
	for _, b := range m.blocks {
		if !ofOldNode[b] {
			others = append(others, b.name)
			continue
		}
		for _, s := range b.settings {
			if !inForce[s] {
				s.drop("it is set again further on")
			}
		}
		b.writeDropped(text)
	}
	if len(others) > 0 {
		text.WriteString("\n")
		comment(text, "# ", "Left out, since they are not robot_localization's: "+strings.Join(others, ", ")+".")
	}
}

func (b *block) writeDropped(text *strings.Builder) {
	var order []string
	keysFor := map[string][]string{}
	for _, s := range b.settings {
		if s.carried {
			continue
		}
		why := s.whyDropped()
		if keysFor[why] == nil {
			order = append(order, why)
		}
		keysFor[why] = append(keysFor[why], s.key)
	}
	for i, why := range order {
		if i == 0 {
			text.WriteString("\n")
			comment(text, "# ", fmt.Sprintf("Dropped from %s in %s:", strings.TrimPrefix(b.name, "/"), b.file))
		}
		comment(text, "# - ", strings.Join(keysFor[why], ", ")+": "+why+".")
	}
}

// comment wraps words under a prefix. No character of the old files can end the comment.
func comment(text *strings.Builder, prefix, words string) {
	line := prefix
	for i, word := range strings.FieldsFunc(words, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }) {
		switch {
		case i == 0:
		case len(line)+len(word) >= width:
			text.WriteString(line + "\n")
			line = strings.ReplaceAll(prefix, "-", " ")
		default:
			line += " "
		}
		line += word
	}
	text.WriteString(line + "\n")
}
