# CPack's archive is enough on a machine without Rust, and has the manual and the licences.
source "$(dirname "$0")/common.sh"

cpack --config "$BUNDLE_BUILD/CPackConfig.cmake" -B packed
mkdir unpacked
tar -xzf packed/bundle-*.tar.gz -C unpacked --strip-components=1
rm -rf packed

manual=$scratch/unpacked/share/doc/Bundle
check_notices "$manual"
BUNDLE_MANUAL=$manual python3 "$source_dir/tests/manual/links.py"
test -x "$manual/scripts/plot_trace.py" -a -s "$manual/CITATION.cff"

hide_rust
build_and_test consumer -DCMAKE_PREFIX_PATH="$scratch/unpacked"
