package bag

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

const metadataName = "metadata.yaml"

var dataFileName = regexp.MustCompile(`^(.*?)(_\d+)?\.(mcap|db3)(\.zstd)?$`)

// locate returns a bag's data files in order.
func (b *Bag) locate(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w; give a ROS 2 bag's folder, or its .mcap or .db3 file", path, errors.Unwrap(err))
	case filepath.Base(path) == metadataName:
		path = filepath.Dir(path)
	case !info.IsDir():
		b.Paths = []string{path}
		return b.Paths, nil
	}

	metadata := filepath.Join(path, metadataName)
	names, err := listedFiles(metadata)
	if err != nil {
		b.damaged(metadata, err.Error()+", so the folder's data files are read in order")
	}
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
		if paths, err = foundFiles(path); err != nil {
			return nil, err
		}
	}
	b.Paths = append(slices.Clone(paths), metadata)
	return paths, nil
}

func listedFiles(metadata string) ([]string, error) {
	if info, err := os.Stat(metadata); err != nil || !info.Mode().IsRegular() {
		return nil, errors.New("is missing")
	}
	file, err := os.Open(metadata)
	if err != nil {
		return nil, errors.New("cannot be opened")
	}
	defer file.Close()
	var document struct {
		Bag struct {
			Files []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	if yaml.NewDecoder(io.LimitReader(file, maxMetadata)).Decode(&document) != nil || len(document.Bag.Files) == 0 {
		return nil, errors.New("is damaged")
	}
	return document.Bag.Files, nil
}

func foundFiles(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var paths, recordings []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		match := dataFileName.FindStringSubmatch(entry.Name())
		// A recorder stopped while compressing leaves both forms, and the plain one is whole.
		if match == nil || slices.Contains(paths, strings.TrimSuffix(path, ".zstd")) {
			continue
		}
		paths = append(paths, path)
		if !slices.Contains(recordings, match[1]) {
			recordings = append(recordings, match[1])
		}
	}
	switch {
	case len(paths) == 0:
		return nil, fmt.Errorf("%s holds no .mcap or .db3 file; give the folder that ros2 bag record made", folder)
	case len(recordings) > 1:
		return nil, fmt.Errorf("%s holds several recordings (%s); give one file", folder, strings.Join(recordings, ", "))
	}
	number := func(path string) string { return dataFileName.FindStringSubmatch(filepath.Base(path))[2] }
	slices.SortFunc(paths, func(x, y string) int {
		return cmp.Or(len(number(x))-len(number(y)), strings.Compare(x, y))
	})
	return paths, nil
}
