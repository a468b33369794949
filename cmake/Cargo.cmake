# The target bundle_cargo, which compiles the crate. It sets:
#
#   BUNDLE_CARGO_ARCHIVE     the archive as rustc makes it
#   BUNDLE_CARGO_MESSAGES    cargo's account of what went into it, a line of JSON for each crate
#   BUNDLE_CARGO_OUTPUT      the folder with the crate's rlib
#   BUNDLE_SYSTEM_LIBRARIES  what a program must link with the archive

find_program(BUNDLE_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" "$ENV{USERPROFILE}/.cargo"
  PATH_SUFFIXES bin)
if(NOT BUNDLE_CARGO)
  message(FATAL_ERROR "Building Bundle needs Rust, and cargo was not found. Install it from https://rustup.rs, "
    "or set BUNDLE_CARGO to its path.")
endif()
cmake_path(GET BUNDLE_CARGO PARENT_PATH cargo_folder)
find_program(BUNDLE_RUSTC NAMES $ENV{RUSTC} rustc HINTS ${cargo_folder} REQUIRED)

set(BUNDLE_CARGO_TARGET_DIR ${PROJECT_BINARY_DIR}/cargo CACHE PATH "Where cargo puts what it builds")
set(BUNDLE_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING
  "Rust's target triple, if it is not the toolchain's default")

# Cargo is always told the triple. Otherwise its environment and configuration would decide where the archive is.
if(BUNDLE_RUST_TARGET)
  set(triple ${BUNDLE_RUST_TARGET})
elseif(CMAKE_CROSSCOMPILING AND CMAKE_SYSTEM_PROCESSOR
    AND NOT CMAKE_SYSTEM_PROCESSOR STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR)
  message(FATAL_ERROR "To cross-compile for ${CMAKE_SYSTEM_PROCESSOR}, set BUNDLE_RUST_TARGET to Rust's name for "
    "the target, such as aarch64-unknown-linux-gnu. `rustc --print target-list` has them all.")
else()
  execute_process(COMMAND ${BUNDLE_RUSTC} --print host-tuple OUTPUT_VARIABLE triple
    OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT triple)
    message(FATAL_ERROR "Building Bundle needs Rust 1.89 or later, and ${BUNDLE_RUSTC} is older or does not run.")
  endif()
endif()

# Sets <result> to the libraries that Rust's standard library needs here. The crate adds none of its own.
function(bundle_find_system_libraries result)
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/rust_probe)
  file(WRITE ${probe}.rs "")
  execute_process(
    COMMAND ${BUNDLE_RUSTC} --target ${triple} --color never --crate-type staticlib --print native-static-libs
      -o ${probe}.a ${probe}.rs
    ERROR_VARIABLE answer)
  file(REMOVE ${probe}.a)
  if(NOT answer MATCHES "native-static-libs: ([^\r\n]*)")
    message(FATAL_ERROR "${BUNDLE_RUSTC} could not build an empty library:\n${answer}")
  endif()
  separate_arguments(libraries UNIX_COMMAND "${CMAKE_MATCH_1}")
  # The compiler adds its own run time, and naming libgcc_s would rule out a fully static program.
  list(FILTER libraries EXCLUDE REGEX "^(-l(c|gcc_s|System)|/defaultlib:.*)$")
  set(${result} ${libraries} PARENT_SCOPE)
endfunction()
bundle_find_system_libraries(BUNDLE_SYSTEM_LIBRARIES)

if(MSVC)
  set(archive_name bundle.lib)
else()
  set(archive_name libbundle.a)
endif()
set(BUNDLE_CARGO_OUTPUT ${BUNDLE_CARGO_TARGET_DIR}/${triple}/release)
set(BUNDLE_CARGO_ARCHIVE ${PROJECT_BINARY_DIR}/rust/${archive_name})
set(BUNDLE_CARGO_MESSAGES ${PROJECT_BINARY_DIR}/rust/messages.json)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/rust)

# Cargo knows best what is out of date, so it always runs. It optimises whatever the CMake build type.
# MAKEFLAGS would point it to a job server that make does not pass on. Without the manifest's cdylib it links
# nothing for the target, and so needs no cross linker.
add_custom_target(bundle_cargo ALL
  COMMAND ${CMAKE_COMMAND} -E env --unset=MAKEFLAGS --unset=MFLAGS RUSTC=${BUNDLE_RUSTC}
    ${BUNDLE_CARGO} rustc --release --locked --lib --crate-type staticlib,rlib --target ${triple}
    --target-dir ${BUNDLE_CARGO_TARGET_DIR} --message-format json-render-diagnostics > ${BUNDLE_CARGO_MESSAGES}
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${BUNDLE_CARGO_OUTPUT}/${archive_name} ${BUNDLE_CARGO_ARCHIVE}
  BYPRODUCTS ${BUNDLE_CARGO_ARCHIVE} ${BUNDLE_CARGO_MESSAGES}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  USES_TERMINAL VERBATIM)
