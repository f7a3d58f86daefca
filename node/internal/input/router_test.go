package input

import (
	"maps"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

func newRouter(codes *[]string) *Router {
	c := new(clock.Clock)
	log := finding.NewLog(c, func(f finding.Finding) { *codes = append(*codes, f.Code) })
	return NewRouter(func(name string) string { return name }, c, log)
}

func TestEveryMessageIsCountedByItsFate(t *testing.T) {
	var codes []string
	var answer Reason
	r := newRouter(&codes)
	in := r.Declare("/a", "", func(msgs.Message) Reason { return answer }, new(msgs.Clock))
	data := msgs.Append(nil, new(msgs.Clock))
	for _, answer = range []Reason{Accepted, Pending, NotFinite} {
		r.Receive("/a", in.Types[0], data)
	}
	r.Receive("/a", "other", data)
	r.Receive("/a", in.Types[0], data[:5])
	r.Receive("/b", in.Types[0], data)
	if in.Received != 5 || in.Used != 1 || !maps.Equal(in.Rejected, map[string]int{"not finite": 1, "malformed": 2}) {
		t.Errorf("got %+v", in)
	}
	if !slices.Equal(codes, []string{"not-finite", "wrong-type", "malformed"}) {
		t.Errorf("found %v", codes)
	}
}

func TestInputsShareATopic(t *testing.T) {
	r := newRouter(new([]string))
	heard := 0
	for _, name := range []string{"/a", "", "/a"} {
		r.Declare(name, "", func(msgs.Message) Reason { heard++; return Accepted }, new(msgs.Clock))
	}
	for _, topic := range []string{"/a", ""} {
		r.Receive(topic, new(msgs.Clock).Type(), msgs.Append(nil, new(msgs.Clock)))
	}
	if heard != 2 || len(r.Subscriptions()) != 1 {
		t.Errorf("heard %d on %v", heard, r.Subscriptions())
	}
}
