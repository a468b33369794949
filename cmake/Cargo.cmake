# The target bundle_cargo, which compiles the crate. It sets:
#
#   BUNDLE_CARGO_ARCHIVE     the archive as rustc makes it
#   BUNDLE_CARGO_MESSAGES    cargo's account of what went into it, a line of JSON for each crate
#   BUNDLE_CARGO_OUTPUT      the folder with the crate's rlib

find_program(BUNDLE_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" "$ENV{USERPROFILE}/.cargo"
  PATH_SUFFIXES bin)
if(NOT BUNDLE_CARGO)
  message(FATAL_ERROR "Building Bundle needs Rust, and cargo was not found. Install it from https://rustup.rs, "
    "or set BUNDLE_CARGO to its path.")
endif()
cmake_path(GET BUNDLE_CARGO PARENT_PATH cargo_folder)
find_program(BUNDLE_RUSTC NAMES $ENV{RUSTC} rustc HINTS ${cargo_folder} REQUIRED)

set(BUNDLE_CARGO_TARGET_DIR ${PROJECT_BINARY_DIR}/cargo CACHE PATH "Where cargo puts what it builds")
include(${CMAKE_CURRENT_LIST_DIR}/RustTarget.cmake)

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
