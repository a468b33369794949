# An outside project fetches Bundle from a git URL and builds it as a part of itself.
source "$(dirname "$0")/common.sh"
publish
reuse_dependencies cargo

build_and_test consumer -DBUNDLE_URL="$url" -DBUNDLE_CARGO_TARGET_DIR="$scratch/cargo" -DBUNDLE_INSTALL=OFF
cmake --install consumer-build --prefix parent >/dev/null
test "$(find parent ! -type d)" = parent/bin/maxquad_c_static

# The same clone builds where there is no Fortran compiler. A project that has one can still use the result:
# it compiles the module itself. A target in the environment moves what cargo builds, and must do no harm.
export CARGO_BUILD_TARGET=$triple
FC=$(type -P false) cmake -S consumer-build/_deps/bundle-src -B plain -DBUNDLE_CARGO_TARGET_DIR="$scratch/cargo"
cmake --build plain
cmake --install plain --prefix installed >/dev/null
test -z "$(find installed -name '*.mod')"
cp -R consumer second
build_and_test second -DCMAKE_PREFIX_PATH="$scratch/installed"
