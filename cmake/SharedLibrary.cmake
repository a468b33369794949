# Bundle::bundle: the shared library, which exports what bundle.h declares and nothing else.
#
# It is linked here from the static one. Cargo's own shared library has no SONAME or install name, and
# CMake knows how to give those on every platform.

set(generated ${PROJECT_BINARY_DIR}/shared)
# CMake wants one source file for a library.
file(CONFIGURE OUTPUT ${generated}/empty.c CONTENT "typedef int bundle_has_no_c_code;\n")
add_library(bundle_shared SHARED ${generated}/empty.c)
target_link_libraries(bundle_shared PRIVATE Bundle::static)
target_include_directories(bundle_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

if(WIN32)
  set(exports ${generated}/bundle.def)
  list(JOIN BUNDLE_FUNCTIONS "\n" text)
  set(text "EXPORTS\n${text}")
  target_sources(bundle_shared PRIVATE ${exports})
  # Otherwise the DLL needs one of MinGW's beside it.
  target_link_options(bundle_shared PRIVATE $<$<BOOL:${MINGW}>:-static-libgcc>)
elseif(APPLE)
  set(exports ${generated}/bundle.exports)
  list(JOIN BUNDLE_FUNCTIONS "\n_" text)
  set(text "_${text}")
  target_link_options(bundle_shared PRIVATE LINKER:-dead_strip LINKER:-exported_symbols_list,${exports})
else()
  set(exports ${generated}/bundle.map)
  set(text "{ global: ${BUNDLE_FUNCTIONS}; local: *; };")
  # Unlike the other two formats, a version script does not pull its symbols out of an archive.
  list(TRANSFORM BUNDLE_FUNCTIONS PREPEND LINKER:-u, OUTPUT_VARIABLE roots)
  target_link_options(bundle_shared PRIVATE ${roots} LINKER:--gc-sections LINKER:--version-script=${exports})
endif()
file(CONFIGURE OUTPUT ${exports} CONTENT "@text@\n" @ONLY)

set_target_properties(bundle_shared PROPERTIES OUTPUT_NAME bundle LINK_DEPENDS ${exports})
bundle_library(bundle_shared bundle)
