# Bundle::static: an archive in which only the functions of bundle.h can be seen.

include(${CMAKE_CURRENT_LIST_DIR}/Cargo.cmake)

set(header ${PROJECT_SOURCE_DIR}/include/bundle.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(STRINGS ${header} declarations REGEX "^[a-z][a-z_ ]*[ *]bundle_[a-z0-9_]+\\(")
string(REGEX MATCHALL "bundle_[a-z0-9_]+\\(" BUNDLE_FUNCTIONS "${declarations}")
string(REPLACE "(" "" BUNDLE_FUNCTIONS "${BUNDLE_FUNCTIONS}")

# Rust's archive also defines its standard library and its own sqrt, cbrt, fmod and more. They would replace the
# program's, and clash with any other Rust archive. So what our functions need is linked into one object, in which
# everything else is made local. Section groups go too, as a linker keeps only one group of each name, and so
# does the standard library's bitcode, which a linker plugin would try to read.
function(bundle_seal_archive sealed)
  set(object ${PROJECT_BINARY_DIR}/rust/bundle.o)
  list(TRANSFORM BUNDLE_FUNCTIONS PREPEND --undefined= OUTPUT_VARIABLE roots)
  list(TRANSFORM BUNDLE_FUNCTIONS PREPEND --keep-global-symbol= OUTPUT_VARIABLE visible)
  # The imports of the code that was dropped must go too: objcopy would make the weak ones strong. Rust's
  # mangled names stay, for debuggers and profilers.
  set(unneeded !bundle_* !_ZN* !_R* *)
  list(TRANSFORM unneeded PREPEND --strip-unneeded-symbol=)
  cmake_path(GET sealed PARENT_PATH folder)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(OUTPUT ${sealed}
    COMMAND ${CMAKE_LINKER} -r --gc-sections ${roots} ${BUNDLE_CARGO_ARCHIVE} -o ${object}
    COMMAND ${CMAKE_OBJCOPY} --wildcard ${visible} ${unneeded} -R .group -R .llvmbc -R .llvmcmd ${object}
    COMMAND ${CMAKE_COMMAND} -E rm -f ${sealed}
    COMMAND ${CMAKE_AR} rcs ${sealed} ${object}
    DEPENDS ${BUNDLE_CARGO_ARCHIVE} ${header} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    COMMENT "Hiding all but Bundle's own symbols"
    VERBATIM)
endfunction()

if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  if(NOT CMAKE_LINKER OR NOT CMAKE_OBJCOPY)
    message(FATAL_ERROR "Building Bundle needs ld and objcopy. Install binutils, or set CMAKE_LINKER and "
      "CMAKE_OBJCOPY.")
  endif()
  set(archive ${PROJECT_BINARY_DIR}/lib/libbundle.a)
  bundle_seal_archive(${archive})
  add_custom_target(bundle_archive ALL DEPENDS ${archive})
else()
  set(archive ${BUNDLE_CARGO_ARCHIVE})
  add_custom_target(bundle_archive)
endif()
add_dependencies(bundle_archive bundle_cargo)

add_library(Bundle::static STATIC IMPORTED GLOBAL)
add_dependencies(Bundle::static bundle_archive)
set_target_properties(Bundle::static PROPERTIES
  IMPORTED_LOCATION ${archive}
  INTERFACE_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/include
  INTERFACE_LINK_LIBRARIES "${BUNDLE_SYSTEM_LIBRARIES}")

# Under Microsoft's naming, bundle.lib is taken by the DLL's import library.
string(REPLACE "bundle.lib" "bundle_static.lib" BUNDLE_INSTALLED_ARCHIVE ${archive_name})
install(FILES ${archive} TYPE LIB RENAME ${BUNDLE_INSTALLED_ARCHIVE})
