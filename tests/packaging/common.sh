# Sourced by the tests beside it, which ctest runs. Each works in a folder of its own outside the checkout.
set -euxo pipefail

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cargo_dir=$(dirname "$(dirname "$BUNDLE_CARGO_OUTPUT")")
triple=$(basename "$(dirname "$BUNDLE_CARGO_OUTPUT")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -R "$source_dir/tests/packaging/consumer" .

# Installs the build under test, and then moves it to $prefix.
install_and_move() {
    prefix=$scratch/moved
    cmake --install "$BUNDLE_BUILD" --prefix installed >/dev/null
    mv installed "$prefix"
}

# build_and_test <source folder> [<CMake options>...]
build_and_test() {
    local build=$1-build
    cmake -S "$1" -B "$build" "${@:2}"
    cmake --build "$build"
    ctest --test-dir "$build" --output-on-failure --no-tests=error
}

# Publishes the working tree, with what is not yet committed, as the git repository at $url.
publish() {
    local repository=$scratch/bundle-snapshot-$$
    git init --quiet --initial-branch=main "$repository"
    git -C "$repository" --work-tree="$source_dir" add --all
    git -C "$repository" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
        commit --quiet --no-verify --message=Snapshot
    url=file://$repository
}

# Saves most of a Rust build's time: the given target folder starts with the dependencies that are already
# compiled, and Bundle itself is compiled anew, without optimisation.
reuse_dependencies() {
    local copy=$1/$triple/release
    mkdir -p "$1/$triple" .cargo
    cp -pR "$cargo_dir/release" "$1/release"
    cp -pR "$BUNDLE_CARGO_OUTPUT" "$copy"
    rm -rf "$copy"/.fingerprint/bundle-* "$copy"/libbundle* "$copy"/deps/libbundle*
    printf '[profile.release.package.bundle]\nopt-level = 0\n' >.cargo/config.toml
}

# Leaves no way to Rust, for the rest of the script.
hide_rust() {
    local tool
    mkdir "$scratch/no-rust"
    for tool in cargo rustc rustup; do
        ln -s "$(type -P false)" "$scratch/no-rust/$tool"
    done
    export PATH=$scratch/no-rust:$PATH HOME=$scratch
    unset CARGO RUSTC CARGO_HOME RUSTUP_HOME
}

# Fails unless the notices in the given folder name every crate that is linked into the library.
check_notices() {
    local crate
    "$CARGO" tree --manifest-path "$source_dir/Cargo.toml" --locked --package bundle --prefix none \
        --edges normal,no-proc-macro | sed -E '1d; s/ v([^ ]*).*/ \1/' | sort -u >"$scratch/crates"
    test -s "$scratch/crates"
    while read -r crate; do
        grep -qxF "$crate" "$1/THIRD-PARTY-NOTICES.txt"
    done <"$scratch/crates"
    grep -q 'The Rust standard library' "$1/THIRD-PARTY-NOTICES.txt"
    grep -q 'Permission is hereby granted' "$1/THIRD-PARTY-NOTICES.txt"
    test -s "$1/LICENSE-MIT" -a -s "$1/LICENSE-APACHE"
}

# `! command` would not stop the script.
refute() { if "$@"; then exit 1; fi; }
