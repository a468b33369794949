# The drop-in libraries: Bundle::<family> and Bundle::<family>_static for each family of old routines.

set(CMAKE_Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/modules)

function(legacy_objects target)
  add_library(${target} OBJECT ${ARGN})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(${target} PUBLIC bundle_fortran_module)
  bundle_warnings(${target})
  # The old calling sequences are full of work arrays and parameters that have no use here.
  target_compile_options(${target} PRIVATE
    $<$<Fortran_COMPILER_ID:GNU>:-std=f2008 -frecursive -Wno-unused-dummy-argument>)
endfunction()

set(common_sources terms.f90 run.f90 constraints.f90)
list(TRANSFORM common_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/common/)
legacy_objects(bundle_legacy_common ${common_sources})

# Each library holds its own copy of the common code and of the Fortran module, so that a link line names
# only the family. The shared one exports its SYMBOLS alone. C_SOURCES are compiled for each form.
function(legacy_family family)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;C_SOURCES;SYMBOLS")
  set(shared bundle_${family})
  set(static bundle_${family}_static)
  legacy_objects(bundle_${family}_objects ${arg_SOURCES})
  target_link_libraries(bundle_${family}_objects PRIVATE bundle_legacy_common)
  # CMake does not follow the modules of an object library, so a rebuild would mix old and new ones.
  set_source_files_properties(${arg_SOURCES} PROPERTIES OBJECT_DEPENDS "${common_sources}")
  set(contents ${arg_C_SOURCES} $<TARGET_OBJECTS:bundle_${family}_objects> $<TARGET_OBJECTS:bundle_legacy_common>
    $<TARGET_OBJECTS:bundle_fortran_module>)

  add_library(${static} STATIC ${contents})
  target_link_libraries(${static} PRIVATE Bundle::static)
  bundle_library(${static} ${family}_static)

  if(WIN32)
    # A DLL can neither call a routine of the program by name nor share a common block with it.
    add_library(${shared} STATIC ${contents})
  else()
    add_library(${shared} SHARED ${contents})
    target_compile_definitions(${shared} PRIVATE BUNDLE_LEGACY_SHARED)
    set_target_properties(${static} PROPERTIES OUTPUT_NAME ${shared})
  endif()
  target_link_libraries(${shared} PRIVATE Bundle::bundle)
  bundle_library(${shared} ${family})

  if(APPLE)
    target_link_options(${shared} PRIVATE LINKER:-undefined,dynamic_lookup)
  elseif(NOT WIN32)
    set(exports ${CMAKE_CURRENT_BINARY_DIR}/${family}.map)
    list(TRANSFORM arg_SYMBOLS APPEND _)
    file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: ${arg_SYMBOLS}; local: *; };\n")
    target_link_options(${shared} PRIVATE LINKER:--version-script=${exports})
    set_target_properties(${shared} PROPERTIES LINK_DEPENDS ${exports})
  endif()
endfunction()

legacy_family(toms811
  SOURCES toms811/shared.f90 toms811/subgradient.f90 toms811/minimax.f90
    toms811/pbun.f90 toms811/pnew.f90 toms811/pvar.f90 toms811/pmin.f90 toms811/mxvneg.f90
  C_SOURCES toms811/find_funder.c toms811/find_fun_der.c
  SYMBOLS pbun pbunu pbuns pbunl pnew pnewu pnews pnewl pvar pvaru pvars pvarl pmin pminu pmins pminl mxvneg stat)
legacy_family(n1fc1 SOURCES n1fc1/inner_product.f90 n1fc1/n1fc1.f90 SYMBOLS n1fc1)
legacy_family(mpbngc SOURCES mpbngc/mpbngc.f90 SYMBOLS mpbngc)
legacy_family(lmbm SOURCES lmbm/lmbmu.f90 SYMBOLS lmbmu)

if(BUNDLE_BUILD_TESTS)
  add_subdirectory(tests)
endif()
