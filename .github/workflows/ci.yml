name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the API check needs the released commit
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: .ci/run
      - run: go test -count=1 -race ./internal/replay ./cmd/cteskf -full

  live:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    container:
      image: ros:${{ matrix.distro }}
      # The tests make a network namespace of their own.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the API check needs the released commit
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: |
          apt-get update
          apt-get install -y libfaketime "ros-$ROS_DISTRO-rmw-cyclonedds-cpp" "ros-$ROS_DISTRO-robot-localization" "ros-$ROS_DISTRO-rosbag2-storage-mcap"
      - run: go test -count=1 -v -timeout 30m ./test/live
      # Only with ROS's headers can the code that uses rclgo be linted.
      - if: matrix.distro == 'humble'
        run: .ci/run
