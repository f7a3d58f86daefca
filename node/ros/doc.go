// Package ros carries the node's bytes over ROS 2. It is the only code that imports rclgo, and
// needs the build tag "ros" and the cgo flags that CMakeLists.txt gives.
package ros
