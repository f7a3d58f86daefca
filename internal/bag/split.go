package bag

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var dataExtension = regexp.MustCompile(`\.((mcap|db3|bag)(\.zstd)?|bag\.active)$`)

// splitNames are the ways in which recorders name the parts of a recording. Any name fits the first.
var splitNames = []*regexp.Regexp{
	regexp.MustCompile(`(?s)^(?P<prefix>.*?)(_(?P<counter>\d+))?$`),
	regexp.MustCompile(`^(?P<counter>\d+)_(?P<prefix>.*?)_?(?P<time>\d[\d_.:TZ-]{7,})$`), // newer rosbag2, with a timestamp last
	regexp.MustCompile(`^(?P<prefix>.*?)(?P<time>\d{4}(-\d\d){5})_(?P<counter>\d+)$`),    // rosbag record --split
}

func hasROS1Name(path string) bool {
	return strings.HasPrefix(dataExtension.FindString(path), ".bag")
}

// foundFiles returns in order the data files of a folder that does not list them, and notes those that are missing.
func (b *Bag) foundFiles(folder string) ([]string, error) {
	names, err := dataFiles(folder)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s holds no .mcap, .db3 or .bag file; give the folder that the recorder made, or an autopilot's log itself", folder)
	}
	for _, naming := range splitNames {
		if parts := inOrder(names, naming); parts != nil {
			b.noteGaps(parts, naming)
			var paths []string
			for _, p := range parts {
				paths = append(paths, filepath.Join(folder, p.name))
			}
			return paths, nil
		}
	}
	return nil, fmt.Errorf("%s holds several recordings (%s); give one file", folder, plain(strings.Join(names, ", ")))
}

// dataFiles returns the names of a folder's data files, without those that are copies of others.
func dataFiles(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var ros2, ros1 []string
	for _, entry := range entries {
		name := entry.Name()
		switch {
		case !dataExtension.MatchString(name):
		case strings.HasPrefix(name, "._"): // macOS keeps a file's attributes in these, on other systems' disks
		case hasROS1Name(name):
			ros1 = addUnlessCopy(ros1, name)
		default:
			ros2 = addUnlessCopy(ros2, name)
		}
	}
	if len(ros2) > 0 { // a ROS 1 bag beside them is what they were converted from
		return ros2, nil
	}
	return ros1, nil
}

// addUnlessCopy takes names in alphabetical order. A recorder stopped while compressing leaves both
// forms, of which the plain one is whole. rosbag reindex and rosbag compress leave the old file as .orig.bag.
func addUnlessCopy(names []string, name string) []string {
	original := strings.Replace(strings.TrimSuffix(name, ".zstd"), ".orig.bag", ".bag", 1)
	if slices.Contains(names, original) {
		return names
	}
	return append(names, name)
}

// part is one file of a split recording.
type part struct{ name, prefix, counter string }

// inOrder returns the files by counter, or nil unless the naming makes them the parts of one recording.
func inOrder(names []string, naming *regexp.Regexp) (parts []part) {
	for _, name := range names {
		match := naming.FindStringSubmatch(dataExtension.ReplaceAllString(name, ""))
		if match == nil {
			return nil
		}
		parts = append(parts, part{name, match[naming.SubexpIndex("prefix")], match[naming.SubexpIndex("counter")]})
	}
	slices.SortFunc(parts, func(x, y part) int {
		return cmp.Or(len(x.counter)-len(y.counter), strings.Compare(x.counter, y.counter))
	})
	for i, p := range parts {
		if i > 0 && (p.prefix != parts[0].prefix || p.counter == parts[i-1].counter) {
			return nil
		}
	}
	return parts
}

// noteGaps names the files that the counters skip. Recorders count from 0, but a lone file's number may mean anything.
func (b *Bag) noteGaps(parts []part, naming *regexp.Regexp) {
	const largestCounter = 99_999 // beyond it, the number is a date or a time
	if len(parts) == 1 {
		return
	}
	next := 0
	for _, p := range parts {
		counter, err := strconv.Atoi(cmp.Or(p.counter, "0"))
		switch {
		case err != nil || counter > largestCounter:
			return
		case next == 0 && hasROS1Name(p.name): // rosbag record --max-splits deletes the oldest
		case counter == next+1:
			b.damaged(p.sibling(next, naming), "is missing")
		case counter > next:
			b.damaged(p.sibling(next, naming), "to "+p.sibling(counter-1, naming)+" are missing")
		}
		next = counter + 1
	}
}

// sibling returns the name of the part with another counter, with a star for a time that cannot be known.
func (p part) sibling(counter int, naming *regexp.Regexp) string {
	spans := naming.FindStringSubmatchIndex(dataExtension.ReplaceAllString(p.name, ""))
	digits := 1
	if strings.HasPrefix(p.counter, "0") {
		digits = len(p.counter)
	}
	replacements := map[string]string{"counter": fmt.Sprintf("%0*d", digits, counter), "time": "*"}
	name := p.name
	for i, group := range slices.Backward(naming.SubexpNames()) {
		if text, replaced := replacements[group]; replaced {
			name = name[:spans[2*i]] + text + name[spans[2*i+1]:]
		}
	}
	return name
}
