# pip installs bundleopt from a git URL, and the wheel is enough on a machine without Rust.
source "$(dirname "$0")/common.sh"
unset PYTHONPATH BUNDLEOPT_LIBRARY
export PIP_DISABLE_PIP_VERSION_CHECK=1

install_and_run() { "$source_dir/tests/packaging/run_readme_sample" "$@"; }

# From the checkout itself, cargo finds the build under test up to date.
"$PYTHON" -m pip wheel --quiet --no-build-isolation --wheel-dir wheels "$source_dir" \
    --config-settings cmake.define.BUNDLE_CARGO_TARGET_DIR="$cargo_dir"
"$PYTHON" -m zipfile --extract wheels/bundleopt-*-py3-none-linux_*.whl contents
check_notices contents/bundleopt-*.dist-info/licenses
"$PYTHON" "$source_dir/tests/packaging/licence_field.py" contents/bundleopt-*.dist-info
test "$(ls contents | wc -l)" = 2 -a -e contents/bundleopt/py.typed

publish
reuse_dependencies cargo
# pip's clone must be below the folder that has cargo's settings.
TMPDIR=$scratch CMAKE_ARGS=-DBUNDLE_CARGO_TARGET_DIR=$scratch/cargo install_and_run from-git "git+$url"

hide_rust
install_and_run from-wheel --no-index --find-links wheels bundleopt
from-wheel/bin/python -c 'import bundleopt, importlib.metadata as m; assert m.version("bundleopt") == bundleopt.__version__'
