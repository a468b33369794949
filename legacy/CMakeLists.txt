# The drop-in libraries: Bundle::<family> and Bundle::<family>_static for each family of old routines.

# legacy_libraries(<family> CONTENTS <sources and objects> SYMBOLS <patterns>) makes both forms. The shared one
# exports its SYMBOLS alone, and its sources see the macro BUNDLE_LEGACY_SHARED.
function(legacy_libraries family)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "CONTENTS;SYMBOLS")
  set(shared bundle_${family})
  set(static bundle_${family}_static)

  add_library(${static} STATIC ${arg_CONTENTS})
  target_link_libraries(${static} PRIVATE Bundle::static)
  bundle_library(${static} ${family}_static)

  if(WIN32)
    # A DLL can neither call a routine of the program by name nor share a common block with it.
    add_library(${shared} STATIC ${arg_CONTENTS})
  else()
    add_library(${shared} SHARED ${arg_CONTENTS})
    target_compile_definitions(${shared} PRIVATE BUNDLE_LEGACY_SHARED)
    set_target_properties(${static} PROPERTIES OUTPUT_NAME ${shared})
  endif()
  target_link_libraries(${shared} PRIVATE Bundle::bundle)
  bundle_library(${shared} ${family})

  if(APPLE)
    target_link_options(${shared} PRIVATE LINKER:-undefined,dynamic_lookup)
  elseif(NOT WIN32)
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
