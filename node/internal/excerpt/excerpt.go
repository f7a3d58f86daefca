// Package excerpt shortens text from outside, for use in a message. It has no state.
package excerpt

import "strings"

// longest is in bytes: about one line of a terminal.
const longest = 80

// Of returns the text, or its beginning if it is long.
func Of(text string) string {
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return text
}
