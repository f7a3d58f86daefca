package node

import (
	"cmp"
	"slices"
	"sync"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/navigation"
	"github.com/ct-eskf/ct_eskf/node/internal/output"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
	"github.com/ct-eskf/ct_eskf/node/internal/ready"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

// Params holds a value for every parameter. The zero value has each at its default, as [DefaultParams] does.
// A copy is independent of the original. It is not safe for concurrent use.
type Params struct {
	navigation   navigation.Params
	frames       frames.Params
	output       output.Params
	ready        ready.Params
	sensors      sensor.Params
	globalFromLL bool
	useSimTime   bool
	stateFile    string
	filled       bool // false in the zero value, whose fields do not hold the defaults yet
}

// fillDefaults makes the zero value work.
func (p *Params) fillDefaults() {
	if !p.filled {
		*p = DefaultParams()
	}
}

func (p *Params) table() param.Table {
	p.fillDefaults()
	return p.rows()
}

// rows gathers the parts' rows, bound to the fields of p. Those that most users need come first.
func (p *Params) rows() param.Table {
	return slices.Concat(
		[]param.Row{p.navigation.MotionRow(), p.frames.DatumRow()},
		[]param.Row{param.Fixed("state_file", param.Path(&p.stateFile), `""`,
			"Where the live node keeps its datum, its calibration and its parked heading from one start to the next. `replay` takes `--state` instead.")},
		p.ready.Rows(),
		p.output.Rows(),
		[]param.Row{param.Fixed("use_sim_time", param.Flag(&p.useSimTime), "false", "Take arrival times from `/clock`.")},
		p.frames.Rows(),
		[]param.Row{param.Fixed("global_from_ll", param.Flag(&p.globalFromLL), "false", "Under a namespace, also offer `/fromLL`, which Nav2 calls by that name.")},
		p.sensors.Rows(),
		p.navigation.StartRows(p.constants()),
		[]param.Row{p.sensors.FilterRow()},
		p.navigation.MethodRows(),
	)
}

// constants lists all that the filter learns, beyond the IMU's errors.
func (p *Params) constants() []param.Constant {
	return slices.Concat(p.sensors.Constants(), navigation.VehicleConstants)
}

// calibration returns where learning starts.
func (p *Params) calibration() nav.Calibration {
	return p.sensors.Calibrated(p.navigation.Calibration())
}

// DefaultParams returns the parameters at their defaults.
func DefaultParams() Params { return defaultParams() }

// A copy shares the lists, which is safe since setting one replaces it.
var defaultParams = sync.OnceValue(func() (p Params) {
	p.rows().SetDefaults()
	p.filled = true
	return p
})

// Set sets one parameter from its value in YAML, as in ROS's -p name:=value.
func (p *Params) Set(name, value string) error { return p.table().Set(name, value) }

// Get returns a parameter's value in YAML, or "" if there is no such parameter.
func (p *Params) Get(name string) string { return p.table().Get(name) }

// Assign applies a parameter as ROS's -p flag spells it: name:=value, or node:name:=value.
func (p *Params) Assign(assignment, nodeName string) error {
	return p.table().Assign(assignment, nodeName)
}

// LoadFile applies the blocks of a ROS 2 parameter file that match a node's full name, such as
// "/ct_eskf". After an error, p is as it was.
func (p *Params) LoadFile(path, nodeName string) error {
	data, err := param.ReadFile(path)
	if err != nil {
		return err
	}
	return p.load(data, path, nodeName)
}

func (p *Params) load(data []byte, path, nodeName string) error {
	changed := *p
	if err := changed.table().Load(data, path, nodeName); err != nil {
		return err
	}
	*p = changed
	return nil
}

// Inherit is Assign for what a parent launch file may hand to every node. It refuses a wrong value and a name
// that looks misspelt, but skips a name that is plainly another node's, and returns that.
func (p *Params) Inherit(assignment, nodeName string) (ignored []string, err error) {
	return p.table().Inherit(assignment, nodeName)
}

// InheritFile is LoadFile in the same way. A block that names this node must hold only its parameters.
func (p *Params) InheritFile(path, nodeName string) (ignored []string, err error) {
	data, err := param.ReadFile(path)
	if err != nil {
		return nil, err
	}
	changed := *p
	if ignored, err = changed.table().InheritFile(data, path, nodeName); err == nil {
		*p = changed
	}
	return ignored, err
}

// Description describes a parameter.
type Description struct {
	Name, Text string
	Expects    string // its type and range, in words
	Live       bool   // it can be set while the node runs
}

// Describe returns every parameter's description.
func (p *Params) Describe() (all []Description) {
	for _, row := range p.table() {
		all = append(all, Description{Name: row.Name, Text: row.Description, Expects: row.Value.Expects(), Live: row.Live})
	}
	return all
}

// Check returns an error if the parameters contradict each other. Call it after the last change, and before [New].
func (p *Params) Check() error {
	p.fillDefaults()
	return cmp.Or(p.frames.Check(), p.sensors.Check())
}
