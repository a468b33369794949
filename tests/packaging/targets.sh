# A build for another platform is for that platform, or is refused.
source "$(dirname "$0")/common.sh"
unset CARGO_BUILD_TARGET BUNDLE_OPTIONS

# refused <words of the message> <CMake options>...
refused() {
    rm -rf refused
    refute cmake -S "$source_dir" -B refused -DBUNDLE_FORTRAN=OFF -DCMAKE_C_COMPILER_WORKS=ON "${@:2}" 2>complaint
    tr -s ' \n' ' ' <complaint | grep -F "$1"
}
refused 'is for Windows on' -DCMAKE_SYSTEM_NAME=Windows
refused 'is for Linux on riscv64' -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=riscv64

# This file makes the project believe that it is on a Mac.
echo 'set(APPLE ON)' >apple.cmake
refused 'is for Linux on ppc' -DCMAKE_PROJECT_INCLUDE="$scratch/apple.cmake" -DCMAKE_OSX_ARCHITECTURES=ppc

# A C compiler and a Rust target that do not belong together.
refused 'cannot link what Rust builds' -DCMAKE_EXE_LINKER_FLAGS=-nostdlib -DBUNDLE_RUST_TARGET="$triple"

# On a Mac, the family with a common block must be an archive. And Fortran's symbols need not end in an underscore.
cmake -S "$source_dir" -B mac -DCMAKE_PROJECT_INCLUDE="$scratch/apple.cmake" -DCMAKE_Fortran_FLAGS=-fno-underscoring \
    -DCMAKE_BUILD_TYPE=None -DBUNDLE_FORTRAN_I8_FLAG= -DBUNDLE_CARGO_TARGET_DIR="$cargo_dir" --graphviz=mac/targets.dot
grep 'Bundle::toms811)", shape = octagon' mac/targets.dot
cmake --build mac --target bundle_toms811_static
$FC -std=legacy -fno-underscoring -o pbun "$source_dir"/legacy/tests/{checks,problems,toms811,pbun}.f \
    mac/lib/libbundle_toms811_static.a mac/lib/libbundle.a -lpthread -ldl
./pbun
