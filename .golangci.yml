version: "2"
linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, gocognit, gocritic, intrange, misspell, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    gocognit:
      min-complexity: 30
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    depguard:
      rules:
        core:
          files: ["**/core/**", "!$test", "!**/filtertest/**"]
          deny:
            - {pkg: os, desc: core touches no files}
            - {pkg: github.com/ct-eskf/ct_eskf/msgs, desc: core knows nothing of ROS}
            - {pkg: github.com/ct-eskf/ct_eskf/node, desc: imports go from node to core}
            - {pkg: github.com/ct-eskf/ct_eskf/internal, desc: core stands alone}
        below-nav:
          files: ["**/core/{ins,eskf,earth,lie}/**", "!$test"]
          deny:
            - {pkg: github.com/ct-eskf/ct_eskf/core/nav, desc: imports go from nav to ins}
        nav-leaves:
          files: ["**/core/nav/internal/{event,imu,innovation,states}/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/internal/kernel
            - github.com/ct-eskf/ct_eskf/core/lie
        nav-bank:
          files: ["**/core/nav/internal/bank/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/innovation
            - github.com/ct-eskf/ct_eskf/core/nav/internal/states
        nav-timeline:
          files: ["**/core/nav/internal/timeline/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/innovation
        nav-compass:
          files: ["**/core/nav/internal/compass/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
        nav-smooth:
          files: ["**/core/nav/internal/smooth/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/states
        nav-observations:
          files: ["**/core/nav/internal/{aiding,vehicle}/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/bank
            - github.com/ct-eskf/ct_eskf/core/nav/internal/compass
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/innovation
            - github.com/ct-eskf/ct_eskf/core/nav/internal/states
        nav-supervision:
          files: ["**/core/nav/internal/{align,integrity}/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/aiding
            - github.com/ct-eskf/ct_eskf/core/nav/internal/bank
            - github.com/ct-eskf/ct_eskf/core/nav/internal/event
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/innovation
            - github.com/ct-eskf/ct_eskf/core/nav/internal/states
        nav-top:
          files: ["**/core/nav/internal/{output,warmstart}/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/earth
            - github.com/ct-eskf/ct_eskf/core/ins$
            - github.com/ct-eskf/ct_eskf/core/lie
            - github.com/ct-eskf/ct_eskf/core/nav/internal/aiding
            - github.com/ct-eskf/ct_eskf/core/nav/internal/align
            - github.com/ct-eskf/ct_eskf/core/nav/internal/bank
            - github.com/ct-eskf/ct_eskf/core/nav/internal/imu
            - github.com/ct-eskf/ct_eskf/core/nav/internal/innovation
            - github.com/ct-eskf/ct_eskf/core/nav/internal/smooth
            - github.com/ct-eskf/ct_eskf/core/nav/internal/states
        msgs:
          files: ["**/msgs/**", "!$test"]
          allow: [$gostd]
        node:
          files: ["**/node/**", "!$test", "!**/node/ros/**", "!**/node/internal/frames/**"]
          deny:
            - {pkg: github.com/ct-eskf/ct_eskf/internal, desc: the tools are built on node}
        # Each part of node imports only what is listed here, and so never node itself.
        node-excerpt:
          files: ["**/node/internal/excerpt/**", "!$test"]
          allow: [$gostd]
        node-clock:
          files: ["**/node/internal/clock/**", "!$test"]
          allow: [$gostd]
        node-covariance:
          files: ["**/node/internal/covariance/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
        node-crosscheck:
          files: ["**/node/internal/crosscheck/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core/lie
        node-finding:
          files: ["**/node/internal/finding/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/node/internal/clock
        node-param:
          files: ["**/node/internal/param/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/excerpt
            - github.com/agnivade/levenshtein
            - golang.org/x/text
            - gopkg.in/yaml.v3
        node-input:
          files: ["**/node/internal/input/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/excerpt
            - github.com/ct-eskf/ct_eskf/node/internal/finding
        node-frames:
          files: ["**/node/internal/frames/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/internal/utm
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/covariance
            - github.com/ct-eskf/ct_eskf/node/internal/excerpt
            - github.com/ct-eskf/ct_eskf/node/internal/finding
            - github.com/ct-eskf/ct_eskf/node/internal/param
        node-sensor:
          files: ["**/node/internal/sensor/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/covariance
            - github.com/ct-eskf/ct_eskf/node/internal/crosscheck
            - github.com/ct-eskf/ct_eskf/node/internal/finding
            - github.com/ct-eskf/ct_eskf/node/internal/frames
            - github.com/ct-eskf/ct_eskf/node/internal/input
            - github.com/ct-eskf/ct_eskf/node/internal/param
        node-navigation:
          files: ["**/node/internal/navigation/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/covariance
            - github.com/ct-eskf/ct_eskf/node/internal/excerpt
            - github.com/ct-eskf/ct_eskf/node/internal/finding
            - github.com/ct-eskf/ct_eskf/node/internal/frames
            - github.com/ct-eskf/ct_eskf/node/internal/param
        node-state:
          files: ["**/node/internal/state/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/node/internal/frames
            - gopkg.in/yaml.v3
        node-output:
          files: ["**/node/internal/output/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/covariance
            - github.com/ct-eskf/ct_eskf/node/internal/frames
            - github.com/ct-eskf/ct_eskf/node/internal/param
        node-ready:
          files: ["**/node/internal/ready/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/param
        node-events:
          files: ["**/node/internal/events/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/finding
            - github.com/ct-eskf/ct_eskf/node/internal/frames
            - github.com/ct-eskf/ct_eskf/node/internal/sensor
        node-health:
          files: ["**/node/internal/health/**", "!$test"]
          allow:
            - $gostd
            - github.com/ct-eskf/ct_eskf/core
            - github.com/ct-eskf/ct_eskf/msgs
            - github.com/ct-eskf/ct_eskf/node/internal/clock
            - github.com/ct-eskf/ct_eskf/node/internal/finding
            - github.com/ct-eskf/ct_eskf/node/internal/input
            - github.com/ct-eskf/ct_eskf/node/internal/param
            - github.com/ct-eskf/ct_eskf/node/internal/sensor
        rclgo:
          files: ["!**/node/ros/**"]
          deny:
            - {pkg: github.com/tiiuae/rclgo, desc: only node/ros may use rclgo}
  exclusions:
    rules:
      - {linters: [gocritic], path: node/ros/, text: dupSubExpr} # in code that cgo generates
      - {linters: [errcheck], source: '^\s*defer .*\.(Close|RemoveAll)\(', text: is not checked}
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/ct-eskf/ct_eskf]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
