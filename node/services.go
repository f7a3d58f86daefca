package node

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ct-eskf/ct_eskf/msgs"
)

type service struct {
	Endpoint
	call       func(request []byte) (msgs.Message, error)
	needsDatum bool
}

// serve adds a service whose request is of the type that handle takes.
func serve[R any, P interface {
	*R
	msgs.Message
}](n *Node, name, rosType string, handle func(P) msgs.Message) {
	n.services = append(n.services, service{Endpoint: n.transport.endpoint(name, rosType), call: func(data []byte) (msgs.Message, error) {
		request := P(new(R))
		// Fast DDS sizes a serialised request generously, and has checked the type itself.
		if err := msgs.Decode(data, request); err != nil && !errors.Is(err, msgs.ErrLeftOver) {
			return nil, err
		}
		return handle(request), nil
	}})
}

func (n *Node) declareServices() {
	n.declareConversions()
	serve(n, "datum", "robot_localization/srv/SetDatum", n.setDatum)
	serve(n, "set_pose", "robot_localization/srv/SetPose", func(m *msgs.PoseWithCovarianceStamped) msgs.Message {
		findings := n.findings.Reporter(n.transport.resolve("set_pose"), "", new(0))
		n.setPose(m, &findings)
		return new(msgs.Empty)
	})
	serve(n, "reset", "std_srvs/srv/Empty", func(*msgs.Empty) msgs.Message {
		n.filter.Restart("the service reset was called")
		n.transport.log(Info, "restarted on request")
		return new(msgs.Empty)
	})
	n.declareParamServices()
}

// Services returns the services that the node offers.
func (n *Node) Services() (all []Endpoint) {
	for _, s := range n.services {
		all = append(all, s.Endpoint)
	}
	return all
}

// CanAnswer is false while a service could answer only NaN, since there is no datum yet.
// A transport should hold its requests until then.
func (n *Node) CanAnswer(name string) bool {
	return n.datum.Known() || !slices.ContainsFunc(n.services, func(s service) bool { return s.Topic == name && s.needsDatum })
}

// Call answers a request to the service with a full name. Both are in CDR.
func (n *Node) Call(name string, request []byte) ([]byte, error) {
	at := slices.IndexFunc(n.services, func(s service) bool { return s.Topic == name })
	if at < 0 {
		return nil, fmt.Errorf("there is no service %s; see Services", name)
	}
	response, err := n.services[at].call(request)
	if err != nil {
		return nil, fmt.Errorf("the request to %s is not a %s: %w", name, n.services[at].Types[0], err)
	}
	return msgs.Append(nil, response), nil
}
