# What Rust builds for, which must be what the C compiler builds for. It sets:
#
#   triple                   Rust's name for the target
#   archive_name             the file name of the crate's archive there
#   BUNDLE_SYSTEM_LIBRARIES  what a program must link with the archive

set(BUNDLE_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING
  "Rust's target triple, if it is not the toolchain's default")
string(CONCAT target_advice "Set BUNDLE_RUST_TARGET to Rust's name for the target, such as aarch64-unknown-linux-gnu, "
  "x86_64-pc-windows-gnu or x86_64-apple-darwin. `rustc --print target-list` has them all.")

# Sets <result> to the system and the processor that CMake builds for.
function(bundle_target_platform result)
  set(processor ${CMAKE_HOST_SYSTEM_PROCESSOR})
  if(APPLE AND CMAKE_OSX_ARCHITECTURES)
    set(processor ${CMAKE_OSX_ARCHITECTURES})
  elseif(CMAKE_SYSTEM_PROCESSOR)
    set(processor ${CMAKE_SYSTEM_PROCESSOR})
  endif()
  set(${result} "${CMAKE_SYSTEM_NAME} on ${processor}" PARENT_SCOPE)
endfunction()
bundle_target_platform(platform)

# Cargo is always told the triple. Otherwise its environment and configuration would decide where the archive is.
if(BUNDLE_RUST_TARGET)
  set(triple ${BUNDLE_RUST_TARGET})
elseif(NOT platform STREQUAL "${CMAKE_HOST_SYSTEM_NAME} on ${CMAKE_HOST_SYSTEM_PROCESSOR}")
  message(FATAL_ERROR "This build is for ${platform}, which is not this machine. ${target_advice}")
else()
  execute_process(COMMAND ${BUNDLE_RUSTC} --print host-tuple OUTPUT_VARIABLE triple
    OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT triple)
    message(FATAL_ERROR "Building Bundle needs Rust 1.89 or later, and ${BUNDLE_RUSTC} is older or does not run.")
  endif()
endif()

# Builds a small archive under the crate's name, and links a C program with it. The crate needs no system library
# beyond those of Rust's standard library.
function(bundle_probe_target)
  set(folder ${PROJECT_BINARY_DIR}/CMakeFiles/rust_probe)
  file(REMOVE_RECURSE ${folder})
  file(WRITE ${folder}/bundle.rs "#[no_mangle] pub extern \"C\" fn probe() { println!() }\n")
  file(WRITE ${folder}/main.c "void probe(void);\nint main(void) { probe(); return 0; }\n")
  set(rustc ${BUNDLE_RUSTC} --target ${triple} --color never --crate-type staticlib --out-dir ${folder}
    ${folder}/bundle.rs)

  execute_process(COMMAND ${rustc} --print native-static-libs ERROR_VARIABLE answer)
  if(NOT answer MATCHES "native-static-libs: ([^\r\n]*)")
    message(FATAL_ERROR "${BUNDLE_RUSTC} could not build a library for ${triple}:\n${answer}")
  endif()
  separate_arguments(libraries UNIX_COMMAND "${CMAKE_MATCH_1}")
  # The compiler adds its own run time, and naming libgcc_s would rule out a fully static program.
  list(FILTER libraries EXCLUDE REGEX "^(-l(c|gcc_s|System)|/defaultlib:.*)$")
  execute_process(COMMAND ${rustc} --print file-names OUTPUT_VARIABLE name OUTPUT_STRIP_TRAILING_WHITESPACE)

  set(CMAKE_TRY_COMPILE_TARGET_TYPE EXECUTABLE)
  try_compile(BUNDLE_RUST_LINKS ${folder} ${folder}/main.c LINK_LIBRARIES ${folder}/${name} ${libraries}
    OUTPUT_VARIABLE answer)
  file(REMOVE_RECURSE ${folder})
  if(NOT BUNDLE_RUST_LINKS)
    message(FATAL_ERROR "The C compiler cannot link what Rust builds for ${triple}. ${target_advice}\n${answer}")
  endif()
  set(archive_name ${name} PARENT_SCOPE)
  set(BUNDLE_SYSTEM_LIBRARIES ${libraries} PARENT_SCOPE)
endfunction()
bundle_probe_target()
