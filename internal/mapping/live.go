package mapping

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

// SensorOf returns the one whose topic a parameter names.
func SensorOf(topicParameter string) (_ Sensor, found bool) {
	for s := range Sensors {
		if s.TopicParameter() == topicParameter {
			return s, true
		}
	}
	return 0, false
}

// ForInstalled returns the translator from a type whose .msg file is in the sourced workspace.
// It goes by the sensor's fields parameter, or else by what is Known.
func (all *Settings) ForInstalled(sensor Sensor, rosType string) (*Translator, error) {
	layout, err := schema.NewLayout(rosType, schema.Definition{})
	if err != nil {
		return nil, fmt.Errorf("its type %s cannot be decoded: %w", rosType, err)
	}
	spec := all.Sensors[sensor].Spec
	if spec == nil {
		spec = Known(sensor, rosType, layout)
	}
	if spec == nil {
		return nil, fmt.Errorf("to read its type %s, set %s, which cteskf inspect works out from a bag; the fields are %s", rosType, sensor.FieldsParameter(), ListFields(layout))
	}
	// The IMU's messages repeat the receiver's latest values.
	if (sensor == Fix || sensor == Velocity) && all.Sensors[sensor].Topic == all.Sensors[IMU].Topic {
		spec = append(spec.Without(Once), Item{Role: Once})
	}
	return NewTranslator(sensor, spec, layout, all.BaseFrame)
}
