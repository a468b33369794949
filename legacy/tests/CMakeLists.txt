# Fixed-form callers, written as programs for the original routines were.

# Old programs often trap floating-point exceptions, which the library masks on x86-64 and aarch64. They also
# ignore some arguments of their routines, and some constants of their include files.
set(caller_options -std=legacy -Wno-unused-dummy-argument -Wno-unused-parameter)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|aarch64")
  list(APPEND caller_options -ffpe-trap=invalid,zero,overflow)
endif()

# `width` is empty, or _i8 for a program with integers of 8 bytes.
function(legacy_fixed_form target)
  add_library(${target} ${ARGN})
  bundle_warnings(${target})
  target_compile_options(${target} PRIVATE $<$<Fortran_COMPILER_ID:GNU>:${caller_options}>)
  if(width)
    target_compile_options(${target} PRIVATE ${BUNDLE_FORTRAN_I8_FLAG})
  endif()
endfunction()

# legacy_test(<name> <callers> <library> [<label>]) links each <caller>.f of the list to one library, and runs that.
function(legacy_test name callers library)
  add_executable(legacy_${name})
  foreach(caller IN LISTS callers)
    if(NOT TARGET legacy_${caller}${width}_caller)
      legacy_fixed_form(legacy_${caller}${width}_caller OBJECT ${caller}.f)
    endif()
    target_link_libraries(legacy_${name} PRIVATE legacy_${caller}${width}_caller)
  endforeach()
  target_link_libraries(legacy_${name} PRIVATE legacy_support${width} ${library})
  add_test(NAME legacy_${name} COMMAND legacy_${name})
  set_tests_properties(legacy_${name} PROPERTIES LABELS "${ARGN}" ENVIRONMENT BUNDLE_OPTIONS=)
endfunction()

function(legacy_family_tests name callers family)
  legacy_test(${name}${width} "${callers}" Bundle::${family}${width} ${label})
  legacy_test(${name}${width}_static "${callers}" Bundle::${family}${width}_static no_memcheck)
endfunction()

function(legacy_tests width label)
  legacy_fixed_form(legacy_support${width} STATIC checks.f problems.f toms811.f)
  legacy_family_tests(pbun pbun toms811)
  legacy_family_tests(pnew pnew toms811)
  legacy_family_tests(pmin pmin toms811)
  legacy_family_tests(n1fc1 n1fc1 n1fc1)
  legacy_family_tests(mpbngc "mpbngc;invoke31" mpbngc)
  legacy_family_tests(mpbngc30 "mpbngc;invoke30" mpbngc30)
  legacy_family_tests(lmbm lmbm lmbm)
  legacy_family_tests(lmbmb lmbmb lmbm)
endfunction()

legacy_tests("" "")
if(BUNDLE_FORTRAN_I8_FLAG)
  legacy_tests(_i8 no_memcheck)
endif()
legacy_test(chained chained Bundle::lmbm no_memcheck)

legacy_test(options options Bundle::toms811)
set_tests_properties(legacy_options PROPERTIES ENVIRONMENT BUNDLE_OPTIONS=options.txt)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_library(legacy_other_n1fc1 SHARED other_n1fc1.f)
  set_target_properties(legacy_other_n1fc1 PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  legacy_test(preload n1fc1 legacy_other_n1fc1 no_memcheck)
  add_dependencies(legacy_preload bundle_n1fc1)
  set_tests_properties(legacy_preload PROPERTIES ENVIRONMENT "BUNDLE_OPTIONS=;LD_PRELOAD=$<TARGET_FILE:bundle_n1fc1>")

  add_executable(legacy_lmbm_loader lmbm_loader.c)
  target_link_libraries(legacy_lmbm_loader PRIVATE ${CMAKE_DL_LIBS})
  foreach(form IN ITEMS lmbm lmbm_static)
    add_library(legacy_${form}_plugin MODULE lmbm_plugin.c)
    set_target_properties(legacy_${form}_plugin PROPERTIES
      LINKER_LANGUAGE Fortran LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_link_options(legacy_${form}_plugin PRIVATE LINKER:--as-needed)
    target_link_libraries(legacy_${form}_plugin PRIVATE Bundle::${form})
    add_test(NAME legacy_${form}_loaded COMMAND legacy_lmbm_loader $<TARGET_FILE:legacy_${form}_plugin>)
    set_tests_properties(legacy_${form}_loaded PROPERTIES LABELS no_memcheck ENVIRONMENT BUNDLE_OPTIONS=)
  endforeach()
endif()
