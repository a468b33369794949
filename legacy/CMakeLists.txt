# The drop-in libraries: Bundle::<family> and Bundle::<family>_static for each family of old routines.

# legacy_libraries(<family> CONTENTS <sources and objects> SYMBOLS <patterns> [COMMON <symbol>]) makes both forms. The
# shared one exports its SYMBOLS and its COMMON block alone, and its sources see the macro BUNDLE_LEGACY_SHARED.
function(legacy_libraries family)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "CONTENTS;SYMBOLS;COMMON")
  set(shared bundle_${family})
  set(static bundle_${family}_static)

  add_library(${static} STATIC ${arg_CONTENTS})
  target_link_libraries(${static} PRIVATE Bundle::static)
  bundle_library(${static} ${family}_static)

  # A DLL cannot call a routine of the program by name, and on macOS a dynamic library would have a common block of
  # its own. There the family is an archive over the shared solver.
  if(WIN32 OR (APPLE AND arg_COMMON))
    set(type STATIC)
  else()
    set(type SHARED)
  endif()
  add_library(${shared} ${type} ${arg_CONTENTS})
  target_link_libraries(${shared} PRIVATE Bundle::bundle)
  bundle_library(${shared} ${family})
  if(type STREQUAL STATIC)
    return()
  endif()

  target_compile_definitions(${shared} PRIVATE BUNDLE_LEGACY_SHARED)
  set_target_properties(${static} PROPERTIES OUTPUT_NAME ${shared})
  if(APPLE)
    target_link_options(${shared} PRIVATE LINKER:-undefined,dynamic_lookup)
  else()
    list(APPEND arg_SYMBOLS ${arg_COMMON})
    set(exports ${CMAKE_CURRENT_BINARY_DIR}/${family}.map)
    file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: ${arg_SYMBOLS}; local: *; };\n")
    target_link_options(${shared} PRIVATE LINKER:--version-script=${exports})
    set_target_properties(${shared} PROPERTIES LINK_DEPENDS ${exports})
  endif()
endfunction()

add_subdirectory(conicbundle)
if(BUNDLE_FORTRAN)
  include(FortranFamilies.cmake)
  if(BUNDLE_BUILD_TESTS)
    add_subdirectory(tests)
  endif()
endif()
