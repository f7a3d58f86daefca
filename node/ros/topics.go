//go:build ros

package ros

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tiiuae/rclgo/pkg/rclgo"
	"github.com/tiiuae/rclgo/pkg/rclgo/types"

	"github.com/ct-eskf/ct_eskf/node"
)

// queueDepth holds a few seconds of a fast IMU.
const queueDepth = 1000

type publisher struct {
	*rclgo.Publisher
	wanted bool
}

type subscription struct {
	node.Endpoint
	qos          rclgo.QosProfile
	wanted, have string // ROS types
	handle       *rclgo.Subscription
}

func messageType(rosType string) (types.MessageTypeSupport, error) {
	pkg, name, _ := strings.Cut(rosType, "/msg/")
	support, err := rclgo.LoadDynamicMessageTypeSupport(pkg, name)
	if err != nil || support.TypeSupport() == nil {
		return nil, fmt.Errorf("the type %s is not installed; install %s and source ROS's setup.bash", rosType, pkg)
	}
	return support, nil
}

func (t *transport) connect() error {
	var inputs []string
	for _, e := range t.node.Subscriptions() {
		// Best effort and volatile connects to every publisher.
		qos := rclgo.NewDefaultQosProfile()
		qos.Depth, qos.Reliability = queueDepth, rclgo.ReliabilityBestEffort
		t.subscriptions = append(t.subscriptions, &subscription{Endpoint: e, qos: qos, wanted: e.Types[0]})
		if e.Latched {
			qos.Reliability, qos.Durability = rclgo.ReliabilityReliable, rclgo.DurabilityTransientLocal
			t.subscriptions = append(t.subscriptions, &subscription{Endpoint: e, qos: qos, wanted: e.Types[0]})
		}
		inputs = append(inputs, e.Topic)
	}
	for _, e := range t.node.Publications() {
		support, err := messageType(e.Types[0])
		if err != nil {
			return err
		}
		options := rclgo.NewDefaultPublisherOptions()
		if options.Qos.Depth = 100; e.Latched {
			options.Qos.Depth, options.Qos.Durability = 1, rclgo.DurabilityTransientLocal
		}
		handle, err := t.ros.NewPublisher(e.Name, support, options)
		if err != nil {
			return brief("cannot publish "+e.Topic, err)
		}
		t.publishers[e.Topic] = &publisher{Publisher: handle}
	}
	t.log(node.Info, "listening to "+strings.Join(inputs, ", "))
	return nil
}

func (t *transport) publish(to node.Endpoint, data []byte) {
	if err := t.publishers[to.Topic].PublishSerialized(data); err != nil {
		t.warnOnce("cannot publish on "+to.Topic, err)
	}
}

func (t *transport) wanted(topic string) bool { return t.publishers[topic].wanted }

func (t *transport) countSubscribers() {
	for _, p := range t.publishers {
		count, err := p.GetSubscriptionCount()
		p.wanted = err != nil || count > 0
	}
}

// subscribe gives every subscription the type that it wants.
func (t *transport) subscribe() error {
	for _, s := range t.subscriptions {
		if s.have == s.wanted {
			continue
		}
		support, err := messageType(s.wanted)
		if err != nil {
			return err
		}
		if s.handle != nil {
			if err := s.handle.Close(); err != nil {
				return brief("cannot unsubscribe from "+s.Topic, err)
			}
		}
		s.handle, err = t.ros.NewSubscription(s.Name, support, &rclgo.SubscriptionOptions{Qos: s.qos}, func(*rclgo.Subscription) { t.take(s) })
		if err != nil {
			return brief("cannot subscribe to "+s.Topic, err)
		}
		s.have = s.wanted
	}
	return nil
}

func (t *transport) take(s *subscription) {
	data, _, err := s.handle.TakeSerializedMessage()
	t.lock.Lock()
	defer t.lock.Unlock()
	if err == nil {
		t.node.Receive(s.Topic, s.have, data, now())
	} else if nothing := new(rclgo.SubscriptionTakeFailed); !errors.As(err, &nothing) { // as when a peer exits
		t.warnOnce("cannot read from "+s.Topic, err)
	}
}

// followPublishers looks for topics whose publishers all have another type,
// and reports whether a subscription now wants another type.
func (t *transport) followPublishers() (changed bool) {
	for _, s := range t.subscriptions {
		publishers, err := t.ros.GetPublishersInfoByTopic(s.Topic, true)
		if err != nil || len(publishers) == 0 || slices.ContainsFunc(publishers, func(p rclgo.TopicEndpointInfo) bool { return p.TopicType == s.have }) {
			continue
		}
		if offered := publishers[0].TopicType; slices.Contains(s.Types, offered) {
			s.wanted, changed = offered, true
		} else {
			t.node.Receive(s.Topic, offered, nil, now()) // so that the node names the wrong type
		}
	}
	return changed
}
