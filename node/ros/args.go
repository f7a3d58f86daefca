//go:build ros

package ros

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/node"
)

// paramArgument is a --params-file or a -p from the command line.
type paramArgument struct{ flag, value string }

// splitArguments keeps parameters away from rcl, whose parser accepts less and explains less.
func splitArguments(args []string) (forRCL []string, params []paramArgument, err error) {
	inROS := false
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--ros-args" || arg == "--":
			inROS = arg != "--"
			forRCL = append(forRCL, arg)
		case !inROS:
			return nil, nil, fmt.Errorf("unknown argument %q; use: cteskf_node [--ros-args [--params-file FILE] [-p name:=value] [-r from:=to]]", arg)
		case arg != "-p" && arg != "--param" && arg != "--params-file":
			forRCL = append(forRCL, arg)
		case i+1 == len(args):
			return nil, nil, fmt.Errorf("%s has no value; give one after it", arg)
		default:
			i++
			params = append(params, paramArgument{arg, args[i]})
		}
	}
	return forRCL, params, nil
}

// loadParams applies the arguments in order, so that the last one wins, as in rcl.
func loadParams(arguments []paramArgument, nodeName string) (node.Params, error) {
	params := node.DefaultParams()
	for _, a := range arguments {
		apply := params.Assign
		if a.flag == "--params-file" {
			apply = params.LoadFile
		}
		if err := apply(a.value, nodeName); err != nil {
			return params, err
		}
	}
	return params, params.Check()
}
