package ins

import (
	"fmt"
	"testing"
)

func TestErrorDefinitionsPrintTheirNames(t *testing.T) {
	got := fmt.Sprint(Classic, LeftInvariant, RightInvariant, StateTransformation, Equivariant, Equivariant+1)
	if want := "Classic LeftInvariant RightInvariant StateTransformation Equivariant ErrorDefinition(5)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
