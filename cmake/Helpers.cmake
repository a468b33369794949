# What the project's targets have in common.

set(BUNDLE_WARNINGS "")
foreach(language IN ITEMS C CXX Fortran)
  set(gnu_like "$<COMPILE_LANG_AND_ID:${language},GNU,Clang,AppleClang>")
  list(APPEND BUNDLE_WARNINGS "$<${gnu_like}:-Wall>" "$<${gnu_like}:-Wextra>")
  if(BUNDLE_WERROR)
    list(APPEND BUNDLE_WARNINGS "$<${gnu_like}:-Werror>")
  endif()
endforeach()

function(bundle_warnings target)
  target_compile_options(${target} PRIVATE ${BUNDLE_WARNINGS})
endfunction()

# bundle_library(<target> <name> [EXPORT <set>]) publishes a library as Bundle::<name>, both in the build
# tree and in the installed package.
function(bundle_library target name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" EXPORT "")
  if(NOT arg_EXPORT)
    set(arg_EXPORT BundleTargets)
  endif()
  add_library(Bundle::${name} ALIAS ${target})
  bundle_warnings(${target})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    POSITION_INDEPENDENT_CODE ON
    VERSION ${Bundle_VERSION}
    SOVERSION ${Bundle_VERSION_MAJOR}
    # The installed libraries find one another wherever the prefix is moved.
    INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
  install(TARGETS ${target} EXPORT ${arg_EXPORT})
endfunction()

# Where all programs share one folder, as on Windows, those of a subdirectory go by their targets' names. Otherwise an
# example would overwrite its namesake in another language.
function(bundle_keep_programs_apart directory)
  if(CMAKE_RUNTIME_OUTPUT_DIRECTORY)
    get_directory_property(programs DIRECTORY ${directory} BUILDSYSTEM_TARGETS)
    set_property(TARGET ${programs} PROPERTY OUTPUT_NAME)
  endif()
endfunction()
