package node

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/msgs"
)

func (n *Node) declareParamServices() {
	const types = "rcl_interfaces/srv/"
	serve(n, "~/list_parameters", types+"ListParameters", n.listParameters)
	serve(n, "~/get_parameters", types+"GetParameters", func(m *msgs.ParameterNames) msgs.Message {
		return &msgs.ParameterValues{Values: forEach(n, m, func(row *parameter) msgs.ParameterValue { return row.value.ros() })}
	})
	serve(n, "~/get_parameter_types", types+"GetParameterTypes", func(m *msgs.ParameterNames) msgs.Message {
		return &msgs.ParameterTypes{Types: forEach(n, m, func(row *parameter) msgs.ParameterType { return row.value.ros().Type })}
	})
	serve(n, "~/describe_parameters", types+"DescribeParameters", func(m *msgs.ParameterNames) msgs.Message {
		return &msgs.ParameterDescriptors{Descriptors: forEach(n, m, func(row *parameter) msgs.ParameterDescriptor {
			return msgs.ParameterDescriptor{
				Name: row.name, Type: row.value.ros().Type, Description: row.description, AdditionalConstraints: row.value.expects(), ReadOnly: !row.live(),
			}
		})}
	})
	serve(n, "~/set_parameters", types+"SetParameters", func(m *msgs.Parameters) msgs.Message {
		var response msgs.ParameterResults
		for _, p := range m.Parameters {
			response.Results = append(response.Results, n.setParameters(p))
		}
		return &response
	})
	serve(n, "~/set_parameters_atomically", types+"SetParametersAtomically", func(m *msgs.Parameters) msgs.Message {
		return new(n.setParameters(m.Parameters...))
	})
}

// forEach gives the zero value, which ROS reads as "not set", for a name that is unknown.
func forEach[T any](n *Node, m *msgs.ParameterNames, answer func(*parameter) T) []T {
	answers, table := make([]T, len(m.Names)), n.params.table()
	for i, name := range m.Names {
		if at := slices.IndexFunc(table, func(row parameter) bool { return row.name == name }); at >= 0 {
			answers[i] = answer(&table[at])
		}
	}
	return answers
}

func (n *Node) listParameters(m *msgs.ParameterFilter) msgs.Message {
	var list msgs.ParameterList
	for _, row := range n.params.table() {
		group, _, grouped := strings.Cut(row.name, ".")
		asked := slices.Contains(m.Prefixes, row.name) || slices.Contains(m.Prefixes, group) || len(m.Prefixes) == 0 && (m.Depth != 1 || !grouped)
		if !asked {
			continue
		}
		if list.Names = append(list.Names, row.name); grouped && !slices.Contains(list.Prefixes, group) {
			list.Prefixes = append(list.Prefixes, group)
		}
	}
	return &list
}

// setParameters sets all or none.
func (n *Node) setParameters(all ...msgs.Parameter) msgs.ParameterResult {
	changed := n.params
	for _, p := range all {
		row, err := changed.find(p.Name)
		if row != nil {
			err = row.setText(yamlOf(&p.Value))
		}
		if err == nil && (row == nil || !row.live() && row.value.String() != n.params.Get(p.Name)) {
			err = fmt.Errorf("%s is read only at the start; put it in the parameter file and restart the node", excerpt(p.Name))
		}
		if err != nil {
			return msgs.ParameterResult{Reason: err.Error()}
		}
	}
	n.params = changed
	return msgs.ParameterResult{Successful: true}
}

func yamlOf(v *msgs.ParameterValue) string {
	words := func(list string) string { return strings.ReplaceAll(list, " ", ", ") }
	return cmp.Or(map[msgs.ParameterType]string{
		msgs.ParameterBool: strconv.FormatBool(v.Bool), msgs.ParameterInteger: fmt.Sprint(v.Integer), msgs.ParameterDouble: fmt.Sprint(v.Double),
		msgs.ParameterString: strconv.Quote(v.String), msgs.ParameterBools: words(fmt.Sprint(v.Bools)), msgs.ParameterIntegers: words(fmt.Sprint(v.Integers)),
		msgs.ParameterDoubles: words(fmt.Sprint(v.Doubles)), msgs.ParameterStrings: words(fmt.Sprintf("%q", v.Strings)),
	}[v.Type], "{}")
}
