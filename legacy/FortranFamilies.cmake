# The families that are called from Fortran. Each is built from the same sources for the default integers and,
# with _i8 after its name, for integers of 8 bytes: that suffix is the variable `width` here.

set(common_sources terms.f90 run.f90 constraints.f90)
list(TRANSFORM common_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/common/)
file(GLOB module_sources ${PROJECT_SOURCE_DIR}/include/bundle.f90 ${PROJECT_SOURCE_DIR}/include/bundle/*.inc)

# Compilers differ in the symbol that they make of a routine's name: funder_, funder or FUNDER.
include(FortranCInterface)
FortranCInterface_HEADER(${CMAKE_CURRENT_BINARY_DIR}/fortran_names.h)
include_directories(${CMAKE_CURRENT_BINARY_DIR})

# Turns a list of Fortran names into their symbols.
function(legacy_symbols names)
  list(TRANSFORM ${names} TO${FortranCInterface_GLOBAL_CASE})
  list(TRANSFORM ${names} APPEND "${FortranCInterface_GLOBAL_SUFFIX}")
  set(${names} ${${names}} PARENT_SCOPE)
endfunction()

function(legacy_objects target)
  add_library(${target} OBJECT ${ARGN})
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/modules${width})
  # The module's target brings the flag for its integers.
  target_link_libraries(${target} PUBLIC bundle_fortran_module${width})
  bundle_warnings(${target})
  # The old calling sequences are full of work arrays and parameters that have no use here.
  target_compile_options(${target} PRIVATE
    $<$<Fortran_COMPILER_ID:GNU>:-frecursive -Wno-unused-dummy-argument>)
endfunction()

# Each library holds its own copy of the common code and of the Fortran module, so that a link line names
# only the family. C_SOURCES are compiled for each form.
function(legacy_family name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;C_SOURCES;SYMBOLS;COMMON")
  set(objects bundle_${name}${width}_objects)
  legacy_objects(${objects} ${arg_SOURCES})
  target_link_libraries(${objects} PRIVATE bundle_legacy_common${width})
  # CMake does not follow the modules of an object library, so a rebuild would mix old and new ones.
  set_source_files_properties(${arg_SOURCES} PROPERTIES OBJECT_DEPENDS "${common_sources};${module_sources}")
  legacy_symbols(arg_SYMBOLS)
  legacy_symbols(arg_COMMON)
  legacy_libraries(${name}${width}
    CONTENTS ${arg_C_SOURCES} $<TARGET_OBJECTS:${objects}> $<TARGET_OBJECTS:bundle_legacy_common${width}>
      $<TARGET_OBJECTS:bundle_fortran_module${width}>
    SYMBOLS ${arg_SYMBOLS} ${BUNDLE_FORTRAN_RUNTIME_SYMBOLS}
    COMMON ${arg_COMMON})
endfunction()

# A wrapper that looks LMBMU up at run time never refers to it, so a linker would leave it out.
function(legacy_keep_lmbm)
  if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
    return()
  endif()
  set(shared bundle_lmbm${width})
  target_link_options(${shared} INTERFACE
    LINKER:--push-state,--no-as-needed,$<TARGET_LINKER_FILE:$<TARGET_NAME:${shared}>>,--pop-state)
  set(entries lmbmu lmbmbi)
  legacy_symbols(entries)
  list(TRANSFORM entries PREPEND LINKER:--undefined=)
  target_link_options(${shared}_static INTERFACE ${entries})
endfunction()

function(legacy_families width)
  legacy_objects(bundle_legacy_common${width} ${common_sources})
  legacy_family(toms811
    SOURCES toms811/shared.f90 toms811/subgradient.f90 toms811/hessian.f90 toms811/working_set.f90
      toms811/minimax.f90 toms811/pbun.f90 toms811/pnew.f90 toms811/pvar.f90 toms811/pmin.f90 toms811/mxvneg.f90
    C_SOURCES toms811/find_funder.c toms811/find_fun_der.c toms811/find_hes.c
    SYMBOLS pbun pbunu pbuns pbunl pnew pnewu pnews pnewl pvar pvaru pvars pvarl pmin pminu pmins pminl mxvneg
    COMMON stat)
  legacy_family(n1fc1 SOURCES n1fc1/inner_product.f90 n1fc1/n1fc1.f90 SYMBOLS n1fc1)
  legacy_family(mpbngc SOURCES mpbngc/shared.f90 mpbngc/mpbngc.f90 SYMBOLS mpbngc)
  legacy_family(mpbngc30 SOURCES mpbngc/shared.f90 mpbngc/mpbngc30.f90 SYMBOLS mpbngc)
  legacy_family(lmbm
    SOURCES lmbm/parameters.f90 lmbm/small_changes.f90 lmbm/shared.f90 lmbm/lmbmu.f90 lmbm/lmbmbi.f90
    SYMBOLS lmbmu lmbmbi)
  legacy_keep_lmbm()
endfunction()

legacy_families("")
if(TARGET bundle_fortran_module_i8)
  legacy_families(_i8)
endif()
