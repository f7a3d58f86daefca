package bag

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// locate returns a bag's data files in order.
func (b *Bag) locate(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w; %s", path, errors.Unwrap(err), giveABag)
	case filepath.Base(path) == metadataName:
		path = filepath.Dir(path)
	case !info.IsDir():
		b.Paths = []string{path}
		return b.Paths, nil
	}

	metadata := filepath.Join(path, metadataName)
	names, unlisted := listedFiles(metadata)
	var paths []string
	for _, name := range names {
		// Only the last element counts: old bags put the folder's name first, and none may lead outside.
		file := filepath.Join(path, filepath.Base(strings.ReplaceAll(name, `\`, "/")))
		if _, err := os.Stat(file); err != nil {
			b.damaged(file, "is listed in "+metadataName+" but missing")
		} else if !slices.Contains(paths, file) {
			paths = append(paths, file)
		}
	}
	if len(paths) == 0 {
		if paths, err = b.foundFiles(path); err != nil {
			return nil, err
		}
	}
	if unlisted != nil && !hasROS1Name(paths[0]) { // ROS 1 writes no metadata
		b.damaged(metadata, unlisted.Error()+", so the folder's data files are read in order")
	}
	b.Paths = append(slices.Clone(paths), metadata)
	return paths, nil
}
