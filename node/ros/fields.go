//go:build ros

package ros

import (
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/mapping"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// foreign reads a subscription's messages of a type that is not standard.
type foreign struct {
	rosType    string
	translator *mapping.Translator // nil if that type cannot be read
}

// expectsForeign reports whether the parameters show that a subscription's topic has no standard type.
func (t *transport) expectsForeign(s *subscription) bool {
	sensor, hasFields := mapping.SensorOf(s.Parameter)
	isShared := slices.ContainsFunc(t.subscriptions, func(other *subscription) bool { return other.source == s.source && other.Topic != s.Topic })
	return isShared || hasFields && t.settings.Sensors[sensor].Spec != nil
}

// canRead reports whether a publisher's type is of use. It says why not, once.
func (t *transport) canRead(s *subscription, rosType string) bool {
	sensor, hasFields := mapping.SensorOf(s.Parameter)
	if slices.Contains(s.Types, rosType) || !hasFields {
		return slices.Contains(s.Types, rosType)
	}
	if s.foreign.rosType != rosType {
		translator, err := t.settings.ForInstalled(sensor, rosType)
		if s.foreign = (foreign{rosType, translator}); err != nil && msgs.New(rosType) == nil {
			t.warn(s.source + ": " + err.Error())
		}
	}
	return s.foreign.translator != nil
}

// deliver hands the node a message, as a standard one.
func (t *transport) deliver(s *subscription, data []byte) {
	arrival, rosType := now(), s.have
	if clock := &t.simulated; s.Name == "/clock" {
		_ = msgs.Decode(data, clock) // the node reports what is wrong with it
	}
	if f := s.foreign; f.rosType == s.have && f.translator != nil {
		var err error
		if data, err = f.translator.Translate(data, t.rosTime(arrival)); err != nil {
			t.warnOnce("cannot read "+s.source+" by the installed "+s.have+"; build its publisher and this workspace from one version", err)
		}
		if rosType = f.translator.Type(); data == nil {
			return
		}
	}
	t.node.Receive(s.Topic, rosType, data, arrival)
}

// rosTime stamps a message that has no header.
func (t *transport) rosTime(wall time.Duration) time.Duration {
	if simulated := t.simulated.Clock.SinceEpoch(); simulated != 0 {
		return simulated
	}
	return wall
}
