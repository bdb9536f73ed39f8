# Uses the package in each way that cmake.test checks.
cmake_minimum_required(VERSION 3.13)
project(user C)

find_package(itm-alt REQUIRED COMPONENTS static OPTIONAL_COMPONENTS plugin)
find_package(itm-alt REQUIRED) # as a subproject would

function(add_program name target)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${target})
endfunction()

add_program(static_pie "itm-alt::static;-static-pie" ../app.c)
set_property(TARGET static_pie PROPERTY POSITION_INDEPENDENT_CODE ON)
add_program(own_flag "itm-alt::itm-alt;-fgnu-tm;-Wl,--no-as-needed" ../app.c)
add_program(optimized itm-alt::itm-alt pointer.c)
set_property(TARGET optimized PROPERTY INTERPROCEDURAL_OPTIMIZATION ON)

# The flags stay with the library that has the transactions.
add_library(inner STATIC ../app.c)
target_link_libraries(inner PRIVATE itm-alt::itm-alt)
file(WRITE "${CMAKE_BINARY_DIR}/empty.c" "")
add_program(outer inner "${CMAKE_BINARY_DIR}/empty.c")

if(HAVE_CXX)
  enable_language(CXX)
  add_program(cxx itm-alt::itm-alt ../app.cc)
endif()

if(itm-alt_plugin_FOUND)
  add_program(plugin_c itm-alt::plugin libc.c)
  add_program(plugin_static itm-alt::static-plugin libc.c)
  add_program(plugin_cxx itm-alt::plugin list.cc)
endif()

if(MIX_TYPES)
  add_program(mixed "itm-alt::itm-alt;itm-alt::static" ../app.c)
endif()
