//go:build ros

package ros

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"

	"github.com/ct-eskf/ct_eskf/node"
)

// offerServices offers those that it can. The estimate needs none of them.
func (t *transport) offerServices() {
	missing, inPart := map[string][]string{}, map[string]string{}
	for _, e := range t.node.Services() {
		kind, installed := loadServiceType(e.Types[0])
		pkg, _, _ := strings.Cut(e.Types[0], "/")
		if !installed {
			missing[pkg] = append(missing[pkg], e.Topic)
			continue
		}
		inPart[pkg] = " in a recent version"
		service, err := t.ros.NewService(e.Name, kind, nil, func(_ *rclgo.ServiceInfo, m types.Message, sender rclgo.ServiceResponseSender) {
			t.lock.Lock()
			defer t.lock.Unlock()
			t.serve(request{e.Topic, m.(*cdr).data, kind.response, sender})
		})
		if err != nil {
			t.warn(brief("cannot offer "+e.Topic+", so the node runs without it", err).Error())
			continue
		}
		t.services = append(t.services, service)
	}
	for _, pkg := range slices.Sorted(maps.Keys(missing)) {
		t.warn(fmt.Sprintf("the package %s is not installed%s, so the node runs without %s; install it to have them", pkg, inPart[pkg], strings.Join(missing[pkg], ", ")))
	}
}

// request is a call that has yet to be answered.
type request struct {
	service  string
	data     []byte
	response *halfType
	sender   rclgo.ServiceResponseSender
}

// serve answers a request, or holds it until there is a datum. Nav2 would take an answer of NaN for a goal.
func (t *transport) serve(r request) {
	const mostHeld = 1000 // the oldest is then of a client that has long given up
	if t.node.CanAnswer(r.service) {
		t.answer(r)
		return
	}
	if len(t.held) == 0 {
		t.log(node.Info, r.service+": there is no datum yet, so the answer waits for the first fix; the parameter datum would give one at once")
	}
	t.held = append(t.held[max(len(t.held)+1-mostHeld, 0):], r)
}

func (t *transport) answerHeld() {
	for len(t.held) > 0 && t.node.CanAnswer(t.held[0].service) {
		t.answer(t.held[0])
		t.held = t.held[1:]
	}
}

func (t *transport) answer(r request) {
	response, err := t.node.Call(r.service, r.data)
	if err == nil {
		err = r.sender.SendResponse(&cdr{r.response, response})
	}
	if err != nil {
		t.warn(brief("cannot answer "+r.service, err).Error())
	}
}
