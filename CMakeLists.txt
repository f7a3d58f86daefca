cmake_minimum_required(VERSION 3.16)
project(ct_eskf C CXX)

find_package(ament_cmake REQUIRED)
include(cmake/find_go.cmake)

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
# rclgo links this library, which ROS 2 leaves out when it is built from source with one middleware.
get_filename_component(prefix "${rmw_implementation_DIR}/../../.." ABSOLUTE)
if(NOT EXISTS "${prefix}/lib/librmw_implementation.so")
  message(FATAL_ERROR " ct_eskf needs librmw_implementation.so, which the ROS 2 in ${prefix} lacks; build its package rmw_implementation again with -DRMW_IMPLEMENTATION_DISABLE_RUNTIME_SELECTION=OFF")
endif()
get_filename_component(prefix "${rcl_DIR}/../../.." ABSOLUTE)
file(STRINGS "${prefix}/include/rcl/rcl/timer.h" has_timer_init REGEX "^rcl_timer_init\\(")
if(NOT has_timer_init)
  list(PREPEND cflags "-I${CMAKE_CURRENT_SOURCE_DIR}/node/ros/compat")
endif()
list(REMOVE_DUPLICATES ldflags)
list(JOIN cflags " " cflags)
list(JOIN ldflags " " ldflags)
set(go_build
  ${CMAKE_COMMAND} -E env CGO_ENABLED=1 "CGO_CFLAGS=-O2 -Wno-deprecated-declarations ${cflags}" "CGO_LDFLAGS=${ldflags}"
  ${GO} build -buildvcs=false -tags ros)

# Go knows what is out of date, so its targets always run.
add_custom_target(programs ALL
  COMMAND ${go_build} -o "${CMAKE_CURRENT_BINARY_DIR}/bin/" ./cmd/cteskf_node ./cmd/cteskf
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)

find_package(rclcpp_components QUIET)
if(rclcpp_components_FOUND)
  find_package(rcl_interfaces REQUIRED)
  find_package(rclcpp REQUIRED)
  set(library "${CMAKE_CURRENT_BINARY_DIR}/libcteskf.so")
  add_custom_target(library
    COMMAND ${go_build} -buildmode=c-shared "-ldflags=-extldflags=-Wl,-soname,libcteskf.so" -o "${library}" ./cmd/cteskf_component
    BYPRODUCTS "${library}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    VERBATIM)
  add_library(cteskf_component SHARED component/component.cpp)
  add_dependencies(cteskf_component library)
  target_compile_features(cteskf_component PRIVATE cxx_std_17)
  target_link_libraries(cteskf_component PRIVATE ${rcl_interfaces_TARGETS} rclcpp::rclcpp rclcpp_components::component "${library}")
  rclcpp_components_register_nodes(cteskf_component "ct_eskf::Node")
  install(TARGETS cteskf_component LIBRARY DESTINATION lib)
  install(FILES "${library}" DESTINATION lib)
else()
  message(STATUS "rclcpp_components is not installed, so the component is not built")
endif()

install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/cteskf_node" DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS nav2/hold_nav2.py DESTINATION lib/${PROJECT_NAME} RENAME hold_nav2)
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/bin/cteskf" DESTINATION bin)
install(DIRECTORY docs launch params DESTINATION share/${PROJECT_NAME})

ament_package()
