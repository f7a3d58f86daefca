package msgs

import "fmt"

// ParameterType is rcl_interfaces/ParameterType.
type ParameterType uint8

// The types of a parameter.
const (
	ParameterNotSet ParameterType = iota
	ParameterBool
	ParameterInteger
	ParameterDouble
	ParameterString
	ParameterBytes
	ParameterBools
	ParameterIntegers
	ParameterDoubles
	ParameterStrings
)

// String returns the constant's name, such as "ParameterDouble".
func (t ParameterType) String() string {
	names := [...]string{"NotSet", "Bool", "Integer", "Double", "String", "Bytes", "Bools", "Integers", "Doubles", "Strings"}
	if int(t) < len(names) {
		return "Parameter" + names[t]
	}
	return fmt.Sprintf("ParameterType(%d)", uint8(t))
}

// ParameterValue is rcl_interfaces/ParameterValue. Only the field that Type names counts.
type ParameterValue struct {
	Type     ParameterType
	Bool     bool
	Integer  int64
	Double   float64
	String   string
	Bytes    []byte
	Bools    []bool
	Integers []int64
	Doubles  []float64
	Strings  []string
}

const smallestParameterValue = 42

func (c *codec) parameterValue(v *ParameterValue) {
	integer(c, &v.Type, 1)
	c.flag(&v.Bool)
	integer(c, &v.Integer, 8)
	c.floats(&v.Double)
	c.text(&v.String)
	for i := range length(c, &v.Bytes, 1) {
		integer(c, &v.Bytes[i], 1)
	}
	for i := range length(c, &v.Bools, 1) {
		c.flag(&v.Bools[i])
	}
	for i := range length(c, &v.Integers, 8) {
		integer(c, &v.Integers[i], 8)
	}
	for i := range length(c, &v.Doubles, 8) {
		c.floats(&v.Doubles[i])
	}
	c.texts(&v.Strings)
}

// ParameterNames is the request of GetParameters, GetParameterTypes and DescribeParameters.
type ParameterNames struct{ Names []string }

// Type implements Message.
func (*ParameterNames) Type() string { return "rcl_interfaces/srv/GetParameters_Request" }

func (m *ParameterNames) fields(c codec) codec {
	c.texts(&m.Names)
	return c
}

// ParameterValues is the response of GetParameters.
type ParameterValues struct{ Values []ParameterValue }

// Type implements Message.
func (*ParameterValues) Type() string { return "rcl_interfaces/srv/GetParameters_Response" }

func (m *ParameterValues) fields(c codec) codec {
	for i := range length(&c, &m.Values, smallestParameterValue) {
		c.parameterValue(&m.Values[i])
	}
	return c
}

// ParameterTypes is the response of GetParameterTypes.
type ParameterTypes struct{ Types []ParameterType }

// Type implements Message.
func (*ParameterTypes) Type() string { return "rcl_interfaces/srv/GetParameterTypes_Response" }

func (m *ParameterTypes) fields(c codec) codec {
	for i := range length(&c, &m.Types, 1) {
		integer(&c, &m.Types[i], 1)
	}
	return c
}

// ParameterFilter is the request of ListParameters.
type ParameterFilter struct {
	Prefixes []string
	Depth    uint64
}

// Type implements Message.
func (*ParameterFilter) Type() string { return "rcl_interfaces/srv/ListParameters_Request" }

func (m *ParameterFilter) fields(c codec) codec {
	c.texts(&m.Prefixes)
	integer(&c, &m.Depth, 8)
	return c
}

// ParameterList is the response of ListParameters.
type ParameterList struct{ Names, Prefixes []string }

// Type implements Message.
func (*ParameterList) Type() string { return "rcl_interfaces/srv/ListParameters_Response" }

func (m *ParameterList) fields(c codec) codec {
	c.texts(&m.Names)
	c.texts(&m.Prefixes)
	return c
}

// ParameterDescriptor is rcl_interfaces/ParameterDescriptor, without its numeric ranges.
type ParameterDescriptor struct {
	Name                               string
	Type                               ParameterType
	Description, AdditionalConstraints string
	ReadOnly, DynamicTyping            bool
}

// ParameterDescriptors is the response of DescribeParameters.
type ParameterDescriptors struct{ Descriptors []ParameterDescriptor }

// Type implements Message.
func (*ParameterDescriptors) Type() string { return "rcl_interfaces/srv/DescribeParameters_Response" }

func (m *ParameterDescriptors) fields(c codec) codec {
	for i := range length(&c, &m.Descriptors, 23) {
		d := &m.Descriptors[i]
		c.text(&d.Name)
		integer(&c, &d.Type, 1)
		c.text(&d.Description)
		c.text(&d.AdditionalConstraints)
		c.flag(&d.ReadOnly)
		c.flag(&d.DynamicTyping)
		for range 2 { // the ranges of a float and of an integer, each three words
			var skipped []Vector3
			for k := range length(&c, &skipped, 24) {
				c.vector(&skipped[k])
			}
		}
	}
	return c
}

// Parameter is rcl_interfaces/Parameter.
type Parameter struct {
	Name  string
	Value ParameterValue
}

// Parameters is the request of SetParameters and SetParametersAtomically.
type Parameters struct{ Parameters []Parameter }

// Type implements Message.
func (*Parameters) Type() string { return "rcl_interfaces/srv/SetParameters_Request" }

func (m *Parameters) fields(c codec) codec {
	c.parameters(&m.Parameters)
	return c
}

func (c *codec) parameters(list *[]Parameter) {
	for i := range length(c, list, smallestParameterValue) {
		c.text(&(*list)[i].Name)
		c.parameterValue(&(*list)[i].Value)
	}
}

// ParameterEvent is rcl_interfaces/ParameterEvent.
type ParameterEvent struct {
	Stamp                 Time
	Node                  string
	New, Changed, Deleted []Parameter
}

// Type implements Message.
func (*ParameterEvent) Type() string { return "rcl_interfaces/msg/ParameterEvent" }

func (m *ParameterEvent) fields(c codec) codec {
	integer(&c, &m.Stamp.Sec, 4)
	integer(&c, &m.Stamp.Nanosec, 4)
	c.text(&m.Node)
	c.parameters(&m.New)
	c.parameters(&m.Changed)
	c.parameters(&m.Deleted)
	return c
}

// ParameterResult is rcl_interfaces/SetParametersResult, and the response of SetParametersAtomically.
type ParameterResult struct {
	Successful bool
	Reason     string
}

// Type implements Message.
func (*ParameterResult) Type() string { return "rcl_interfaces/msg/SetParametersResult" }

func (m *ParameterResult) fields(c codec) codec {
	c.flag(&m.Successful)
	c.text(&m.Reason)
	return c
}

// ParameterResults is the response of SetParameters.
type ParameterResults struct{ Results []ParameterResult }

// Type implements Message.
func (*ParameterResults) Type() string { return "rcl_interfaces/srv/SetParameters_Response" }

func (m *ParameterResults) fields(c codec) codec {
	for i := range length(&c, &m.Results, 5) {
		c = m.Results[i].fields(c)
	}
	return c
}
