package ins

import "fmt"

// String returns the constant's name, such as "LeftInvariant".
func (d ErrorDefinition) String() string {
	names := [...]string{"Classic", "LeftInvariant", "RightInvariant", "StateTransformation", "Equivariant"}
	if d >= 0 && int(d) < len(names) {
		return names[d]
	}
	return fmt.Sprintf("ErrorDefinition(%d)", int(d))
}
