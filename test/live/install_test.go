//go:build linux

package live

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestTheBuildFindsAGoThatWillDo(t *testing.T) {
	need(t)
	folder := t.TempDir()
	install := func(name, version string) string {
		program := filepath.Join(folder, name, "go")
		check.NoError(t, os.MkdirAll(filepath.Dir(program), 0o700))
		check.NoError(t, os.WriteFile(program, fmt.Appendf(nil, "#!/bin/sh\necho go version go%s linux/amd64\n", version), 0o700))
		return program
	}
	cmake, err := exec.LookPath("cmake")
	check.NoError(t, err)
	old := install("old", "1.18.1")
	find := func(status int) string {
		return start(t, "env", "PATH="+filepath.Dir(old), cmake, "-DGO="+old, "-DGO_PLACES="+filepath.Join(folder, "new*/go"),
			"-P", filepath.Join(check.Root(), "cmake/find_go.cmake")).wait(status)
	}
	contains(t, find(1), "or later, and "+old+` is 1.18.1; run "sudo snap install go --classic"`)
	current := install("new", "1.99")
	contains(t, find(0), "Building with "+current)
}

func release(t *testing.T, part, pattern string) string {
	if need(t); !*long {
		t.Skip("needs -long")
	}
	dist := t.TempDir()
	start(t, "env", "CTESKF_DIST="+dist, "CTESKF_ROS_SETUP="+findROS(), filepath.Join(check.Root(), "scripts/release"), part).finish()
	made, _ := filepath.Glob(filepath.Join(dist, pattern))
	if len(made) != 1 {
		t.Fatalf("it made %v", made)
	}
	return made[0]
}

// withOnlyROS runs a script in an environment that has no trace of the test's workspace.
func withOnlyROS(t *testing.T, path, script string, args ...string) *process {
	return start(t, "env", append([]string{
		"-i", "HOME=" + t.TempDir(), "PATH=" + path, "ROS_LOCALHOST_ONLY=1", "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", "PYTHONUNBUFFERED=1",
		"bash", "-c", `source "$0" && ` + script, findROS(),
	}, args...)...)
}

func TestTheDebianPackageRunsWithNoGo(t *testing.T) {
	deb, root := release(t, "deb", "*.deb"), t.TempDir()
	check.NoError(t, os.MkdirAll(filepath.Join(root, "var/lib/dpkg"), 0o700))
	start(t, "env", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "dpkg", "--root", root, "--log", "/dev/null", "--force-depends", "--install", deb).wait(0)
	programs, _ := filepath.Glob("/usr/bin/*")
	path := t.TempDir()
	for _, program := range slices.DeleteFunc(programs, func(p string) bool { return filepath.Base(p) == "go" }) {
		check.NoError(t, os.Symlink(program, filepath.Join(path, filepath.Base(program))))
	}
	node := withOnlyROS(t, path, `! command -v go && "$1/bin/cteskf" --version && AMENT_PREFIX_PATH=$1:$AMENT_PREFIX_PATH exec ros2 launch ct_eskf ct_eskf.launch.xml`,
		filepath.Join(root, filepath.Dir(findROS())))
	contains(t, node.await("listening to").signal(syscall.SIGINT).wait(0), "process has finished cleanly")
}

func TestTheSourceArchiveBuildsWithNoNetwork(t *testing.T) {
	archive, folder, modules := release(t, "source", "*.tar.gz"), t.TempDir(), t.TempDir()
	said, err := exec.Command("go", "env", "GOROOT", "GOCACHE").Output()
	check.NoError(t, err)
	goRoot, cache, _ := strings.Cut(strings.TrimSpace(string(said)), "\n")
	withOnlyROS(t, goRoot+"/bin:/usr/bin:/bin", `cd "$1" && tar -xf "$2" && GOPROXY=off GOMODCACHE=$3 GOCACHE=$4 colcon build`, folder, archive, modules, cache).finish()
	start(t, filepath.Join(folder, "install/ct_eskf/lib/ct_eskf/cteskf_node")).await("listening to")
	if fetched, _ := filepath.Glob(filepath.Join(modules, "*.*")); len(fetched) > 0 {
		t.Errorf("the module cache has %v", fetched)
	}
}
