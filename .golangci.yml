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
          files: ["**/core/**", "!$test"]
          deny:
            - {pkg: os, desc: core touches no files}
            - {pkg: github.com/ct-eskf/ct_eskf/msgs, desc: core knows nothing of ROS}
            - {pkg: github.com/ct-eskf/ct_eskf/node, desc: imports go from node to core}
            - {pkg: github.com/ct-eskf/ct_eskf/internal, desc: core stands alone}
        below-nav:
          files: ["**/core/{ins,eskf,earth,lie}/**", "!$test"]
          deny:
            - {pkg: github.com/ct-eskf/ct_eskf/core/nav, desc: imports go from nav to ins}
        msgs:
          files: ["**/msgs/**", "!$test"]
          allow: [$gostd]
        node:
          files: ["**/node/**", "!$test", "!**/probe/**"]
          deny:
            - {pkg: github.com/ct-eskf/ct_eskf/internal, desc: the tools are built on node}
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
