# The tests that ctest runs; cargo runs those in Rust. All but the ones labelled no_memcheck are also meant
# for `ctest -T memcheck`.

enable_language(CXX)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

function(bundle_test_program name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${library} $<$<BOOL:${UNIX}>:m>)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

function(bundle_test_script name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS no_memcheck)
endfunction()

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options($<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2008>
  "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>:-pedantic;-Wshadow;-Wconversion>")

file(GLOB c_tests CONFIGURE_DEPENDS c/*.c)
foreach(source IN LISTS c_tests)
  cmake_path(GET source STEM name)
  bundle_test_program(test_c_${name} Bundle::bundle ${source})
endforeach()

bundle_test_program(test_cpp Bundle::bundle cpp/wrapper.cpp)
find_package(Threads REQUIRED)
bundle_test_program(test_cpp_tasks Bundle::bundle cpp/tasks.cpp)
target_link_libraries(test_cpp_tasks PRIVATE Threads::Threads)

if(BUNDLE_FORTRAN)
  set(fortran_sources fortran/main.f90 fortran/support.f90 fortran/decomposition.f90 fortran/features.f90 fortran/refusals.f90)
  bundle_test_program(test_fortran Bundle::fortran ${fortran_sources})
  set_target_properties(test_fortran PROPERTIES Fortran_MODULE_DIRECTORY modules)
  if(TARGET Bundle::fortran_i8)
    bundle_test_program(test_fortran_i8 Bundle::fortran_i8 ${fortran_sources})
    set_target_properties(test_fortran_i8 PROPERTIES Fortran_MODULE_DIRECTORY modules_i8)
    set_tests_properties(test_fortran_i8 PROPERTIES LABELS no_memcheck RESOURCE_LOCK fortran_files)
    set_tests_properties(test_fortran PROPERTIES RESOURCE_LOCK fortran_files)
  endif()
endif()

# The rest drive this machine's GNU tools, and look into ELF files.
if(CMAKE_CROSSCOMPILING)
  return()
endif()
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR NOT CMAKE_Fortran_COMPILER_ID STREQUAL "GNU" OR NOT BUNDLE_FORTRAN)
  message(WARNING "The tests of the wrappers' coverage, Python, the manual and the packages need Linux and gfortran.")
  return()
endif()

bundle_test_script(wrappers_cover_the_header Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/wrappers.py)
bundle_test_script(manual_samples Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/manual/samples.py)
bundle_test_script(manual_links Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/manual/links.py)
bundle_test_script(python Python3::Interpreter -m pytest --quiet ${PROJECT_SOURCE_DIR}/python/tests)
foreach(way IN ITEMS offline wheel static crate fetch_content find_package pkg_config archive drop_in targets)
  bundle_test_script(package_${way} bash ${CMAKE_CURRENT_SOURCE_DIR}/packaging/${way}.sh)
endforeach()

set(environment
  CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER} FC=${CMAKE_Fortran_COMPILER}
  CARGO=${BUNDLE_CARGO} RUSTC=${BUNDLE_RUSTC}
  BUNDLE_BUILD=${PROJECT_BINARY_DIR} BUNDLE_CARGO_OUTPUT=${BUNDLE_CARGO_OUTPUT}
  BUNDLE_LIBDIR=${CMAKE_INSTALL_LIBDIR}
  PYTHON=${Python3_EXECUTABLE} PYTHONPATH=${PROJECT_SOURCE_DIR}/python
  BUNDLEOPT_LIBRARY=$<TARGET_FILE:bundle_shared>)
get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${environment}")
