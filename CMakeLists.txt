cmake_minimum_required(VERSION 3.16)
project(ct_eskf C CXX)

find_package(ament_cmake REQUIRED)
find_program(GO go PATHS /usr/local/go/bin)
if(NOT GO)
  message(FATAL_ERROR "Go is not on the PATH; install Go 1.26 or later")
endif()

# rclgo includes the headers of each of these, and the last three came after Humble.
set(needed
  action_msgs builtin_interfaces rcl rcl_action rcl_yaml_param_parser rcutils rmw rmw_implementation
  rosidl_runtime_c rosidl_typesupport_c rosidl_typesupport_interface unique_identifier_msgs)
set(newer rosidl_dynamic_typesupport service_msgs type_description_interfaces)
foreach(package IN LISTS needed newer)
  if(package IN_LIST needed)
    find_package(${package} REQUIRED)
  else()
    find_package(${package} QUIET)
  endif()
  if(${package}_FOUND)
    get_filename_component(prefix "${${package}_DIR}/../../.." ABSOLUTE)
    list(APPEND cflags "-I${prefix}/include/${package}")
    # rclgo names Humble's folder itself, which must not win where two distributions are installed.
    list(APPEND ldflags "-L${prefix}/lib" "-Wl,-rpath-link=${prefix}/lib")
  endif()
endforeach()
list(REMOVE_DUPLICATES ldflags)
list(JOIN cflags " " cflags)
list(JOIN ldflags " " ldflags)

# Go knows what is out of date, so this always runs.
add_custom_target(programs ALL
  COMMAND ${CMAKE_COMMAND} -E env CGO_ENABLED=1 "CGO_CFLAGS=-O2 -Wno-deprecated-declarations ${cflags}" "CGO_LDFLAGS=${ldflags}"
    ${GO} build -buildvcs=false -tags ros -o "${CMAKE_CURRENT_BINARY_DIR}/bin/" ./cmd/cteskf_node ./cmd/cteskf
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)

install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/cteskf_node" DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/cteskf" DESTINATION bin)
install(DIRECTORY docs launch params DESTINATION share/${PROJECT_NAME})

ament_package()
