# A project of its own, against an installed Bundle:
#
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=<prefix> && cmake --build build && ctest --test-dir build
#
# Each example checks its answer, and exits with 0 if it is right.
cmake_minimum_required(VERSION 3.22)
project(BundleCExamples LANGUAGES C)

if(NOT TARGET Bundle::bundle)
  find_package(Bundle REQUIRED)
endif()
enable_testing()
set(CMAKE_C_STANDARD 99)

function(example_program name)
  add_executable(c_${name} ${ARGN})
  set_target_properties(c_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(c_${name} PRIVATE Bundle::bundle $<$<BOOL:${UNIX}>:m>)
endfunction()

# example(<name> [<further sources>...]) builds <name>.c and runs it as a test.
function(example name)
  example_program(${name} ${name}.c ${ARGN})
  add_test(NAME c_${name} COMMAND c_${name})
endfunction()

example(first)
example(held_karp)
example(constraints)

# Bundle's own tests may leave no example out, unless they are for another processor.
if(BUNDLE_BUILD_TESTS AND NOT CMAKE_CROSSCOMPILING)
  set(required REQUIRED)
endif()
find_path(GLPK_INCLUDE_DIR glpk.h ${required})
find_library(GLPK_LIBRARY glpk ${required})
find_package(MPI QUIET ${required} COMPONENTS C)

if(NOT GLPK_INCLUDE_DIR OR NOT GLPK_LIBRARY)
  message(STATUS "GLPK was not found, so the examples that need it are left out")
  return()
endif()
add_library(glpk UNKNOWN IMPORTED)
set_target_properties(glpk PROPERTIES
  IMPORTED_LOCATION ${GLPK_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${GLPK_INCLUDE_DIR})

example(set_cover)
target_link_libraries(c_set_cover PRIVATE glpk)

example(branch_and_bound)
target_link_libraries(c_branch_and_bound PRIVATE glpk)
set_tests_properties(c_branch_and_bound PROPERTIES LABELS no_memcheck)

example(integer_stage stochastic/planning.c)
target_link_libraries(c_integer_stage PRIVATE glpk)
target_compile_definitions(c_integer_stage PRIVATE SCENARIOS=10)
set_tests_properties(c_integer_stage PROPERTIES LABELS no_memcheck TIMEOUT 120)

if(MPI_FOUND)
  add_subdirectory(stochastic)
else()
  message(STATUS "MPI was not found, so the example stochastic is left out")
endif()
