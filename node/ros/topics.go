//go:build ros

package ros

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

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
	source       string // the topic in ROS, where Topic is only a part of its messages
	foreign      foreign
	qos          rclgo.QosProfile
	wanted, have string              // ROS types, or empty for none
	refused      bool                // the wanted one
	handle       *rclgo.Subscription // nil after a failure
}

// loaded keeps each type for good. rclgo would unload its library, into which a container's DDS may still point.
var loaded = struct {
	sync.Mutex
	types map[string]types.MessageTypeSupport
}{types: map[string]types.MessageTypeSupport{}}

func messageType(rosType string) (types.MessageTypeSupport, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if support, known := loaded.types[rosType]; known {
		return support, nil
	}
	pkg, name, _ := strings.Cut(rosType, "/msg/")
	support, err := rclgo.LoadDynamicMessageTypeSupport(pkg, name)
	if err != nil || support.TypeSupport() == nil {
		return nil, fmt.Errorf("the type %s is not installed; install %s and source ROS's setup.bash", rosType, pkg)
	}
	loaded.types[rosType] = support
	return support, nil
}

func (t *transport) connect() error {
	for _, e := range t.node.Subscriptions() {
		// Best effort and volatile connects to every publisher.
		qos := rclgo.NewDefaultQosProfile()
		qos.Depth, qos.Reliability = queueDepth, rclgo.ReliabilityBestEffort
		if e.Name == "set_pose" {
			qos.Reliability = rclgo.ReliabilityReliable // it is sent once, often before our side has matched the publisher
		}
		t.subscriptions = append(t.subscriptions, &subscription{Endpoint: e, source: t.resolve(e.Name), qos: qos})
		if e.Latched {
			qos.Reliability, qos.Durability = rclgo.ReliabilityReliable, rclgo.DurabilityTransientLocal
			t.subscriptions = append(t.subscriptions, &subscription{Endpoint: e, source: t.resolve(e.Name), qos: qos})
		}
	}
	for _, s := range t.subscriptions {
		// Fast DDS allows a process one type on a topic, so a wrong guess would break a driver in the same container.
		if len(s.Types) > 1 || t.expectsForeign(s) {
			continue
		}
		s.wanted = s.Types[0]
		if err := t.subscribe(s); err != nil {
			return err
		}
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
	return nil
}

func (t *transport) inputs() (topics []string) {
	for _, e := range t.node.Subscriptions() {
		topics = append(topics, e.Topic)
	}
	return topics
}

func (t *transport) publish(to node.Endpoint, data []byte) {
	if err := t.publishers[to.Topic].PublishSerialized(data); err != nil {
		t.warnOnce("cannot publish on "+to.Topic, err)
	}
}

func (t *transport) wanted(topic string) bool { return t.publishers[topic].wanted }

func (t *transport) countSubscribers() {
	for topic, p := range t.publishers {
		count, err := p.GetSubscriptionCount()
		for _, s := range t.subscriptions {
			if s.Topic == topic && s.handle != nil {
				count-- // the node hears itself on /tf
			}
		}
		p.wanted = err != nil || count > 0
	}
}

// subscribe gives a subscription the type that it wants.
func (t *transport) subscribe(s *subscription) error {
	support, err := messageType(s.wanted)
	if err != nil {
		return err
	}
	// Fast DDS allows a process one type on a topic, so the old subscription must go first.
	if s.handle != nil {
		_ = s.handle.Close() // at worst it leaks
	}
	handle, err := t.ros.NewSubscription(s.Name, support, &rclgo.SubscriptionOptions{Qos: s.qos}, func(*rclgo.Subscription) { t.take(s) })
	if err != nil {
		s.handle, s.have = nil, ""
		return brief("cannot subscribe to "+s.Topic, err)
	}
	s.handle, s.have = handle, s.wanted
	return nil
}

// resubscribe changes the types that are to change. One input that fails is no reason to stop the others.
func (t *transport) resubscribe() {
	for _, s := range t.subscriptions {
		if s.have == s.wanted || s.refused {
			continue
		}
		if err := t.subscribe(s); err != nil {
			s.refused = true
			t.warn(err.Error() + "; the node goes on without " + s.Topic)
		}
	}
}

func (t *transport) take(s *subscription) {
	data, _, err := s.handle.TakeSerializedMessage()
	t.lock.Lock()
	defer t.lock.Unlock()
	if err == nil {
		t.deliver(s, data)
	} else if nothing := new(rclgo.SubscriptionTakeFailed); !errors.As(err, &nothing) { // as when a peer exits
		t.warnOnce("cannot read from "+s.Topic, err)
	}
}

func isLatched(qos rclgo.QosProfile) bool {
	return qos.Durability == rclgo.DurabilityTransientLocal && qos.Reliability == rclgo.ReliabilityReliable
}

// followPublishers looks for topics whose publishers all have another type than the subscription, or that have none yet,
// and reports whether a subscription now wants another type.
func (t *transport) followPublishers() (changed bool) {
	for _, s := range t.subscriptions {
		publishers, err := t.ros.GetPublishersInfoByTopic(s.source, true)
		if s.Latched {
			// Each of the two subscriptions is for its own kind of publisher, or a message would come twice.
			publishers = slices.DeleteFunc(publishers, func(p rclgo.TopicEndpointInfo) bool { return isLatched(p.QosProfile) != isLatched(s.qos) })
		}
		if err != nil || len(publishers) == 0 || slices.ContainsFunc(publishers, func(p rclgo.TopicEndpointInfo) bool { return p.TopicType == s.have }) {
			continue
		}
		switch offered := publishers[0].TopicType; {
		case !t.canRead(s, offered):
			t.node.Receive(s.Topic, offered, nil, now()) // so that the node names the wrong type
		case offered != s.wanted:
			s.wanted, s.refused, changed = offered, false, true
		}
	}
	return changed
}
