package schema

import (
	"os"
	"path/filepath"
	"regexp"
)

// typeName also keeps a name from a recording from leading out of the workspace.
var typeName = regexp.MustCompile(`^(\w+)/(\w+)$`)

// installed returns the .msg file of a type in the sourced ROS 2 workspaces.
func installed(name string) (definition string, found bool) {
	parts := typeName.FindStringSubmatch(name)
	if parts == nil {
		return "", false
	}
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		path := filepath.Join(prefix, "share", parts[1], "msg", parts[2]+".msg")
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= MaxText {
			data, err := os.ReadFile(path)
			return string(data), err == nil
		}
	}
	return "", false
}
