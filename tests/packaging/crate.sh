# An outside crate depends on Bundle by its git URL.
source "$(dirname "$0")/common.sh"
publish
reuse_dependencies target

mkdir src
cp consumer/kink.rs src/main.rs
cp "$source_dir/Cargo.lock" .
cat >Cargo.toml <<END
[package]
name = "consumer"
edition = "2024"

[dependencies]
bundle = { git = "$url" }
END

# Cargo keeps its clones of each URL in its home, which a test should not litter.
clones=${CARGO_HOME:-$HOME/.cargo}/git
trap 'rm -rf "$scratch" "$clones"/{db,checkouts}/"${url##*/}"-*' EXIT
"$CARGO" run --release --target "$triple" --target-dir target
