package msgs

import (
	"errors"
	"fmt"
	"testing"
)

func TestDecodeRefusesTheNilOfAnUnknownType(t *testing.T) {
	if err := Decode(Append(nil, new(Bool)), New("std_msgs/msg/String")); !errors.Is(err, errNoMessage) {
		t.Errorf("got the error %v", err)
	}
}

func TestParameterTypesPrintTheirNames(t *testing.T) {
	got := fmt.Sprint(ParameterNotSet, ParameterDouble, ParameterStrings, ParameterStrings+1)
	if want := "ParameterNotSet ParameterDouble ParameterStrings ParameterType(10)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
