# Sourced by the scripts beside it: finds the tools that they need, and installs those that it can.

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
cores=$(getconf _NPROCESSORS_ONLN)
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$cores}
export CTEST_PARALLEL_LEVEL=${CTEST_PARALLEL_LEVEL:-$cores}
lint_tools="gcc git python3 python3-venv"

has_command() { command -v "$1" >/dev/null; }
has_header() { "$1" -E -x c -include "$2" /dev/null >/dev/null 2>&1; }

# Tools go by the names of their Debian packages.
has_tool() {
    case $1 in
        gcc) has_command "${CC:-cc}" ;;
        g++) has_command "${CXX:-c++}" ;;
        gfortran) has_command "${FC:-gfortran}" ;;
        libglpk-dev) has_header "${CC:-cc}" glpk.h ;;
        libopenmpi-dev) has_header mpicc mpi.h ;;
        openmpi-bin) has_command mpiexec ;;
        python3-venv) python3 -c 'import ensurepip' 2>/dev/null ;;
        *:* | *-linux-gnu | *-mingw-w64-* | rustc-web | qemu-user | wine64)
            dpkg-query --show --showformat='${Status}' "$1" 2>/dev/null | grep -q 'ok installed' ;;
        *) has_command "$1" ;;
    esac
}

missing_among() {
    local tool
    for tool in "$@"; do
        has_tool "$tool" || printf '%s ' "$tool"
    done
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif [ -t 0 ]; then
        sudo "$@"
    else
        # Without a terminal nobody can type a password.
        sudo -n "$@"
    fi
}

apt_install() {
    has_command apt-get || return 1
    [ "$(id -u)" = 0 ] || has_command sudo || return 1
    echo "Installing what is missing with apt-get, as root: $*"
    # One unreachable source fails the update, though the others may have all that is needed.
    as_root apt-get -qq update || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "$@" >/dev/null
}

# Installs those of the given tools that are missing. Fails, naming them, if some still are.
provide() {
    local missing
    missing=$(missing_among "$@")
    [ -n "$missing" ] || return 0
    apt_install $missing || true
    missing=$(missing_among "$@")
    [ -n "$missing" ] || return 0
    echo "Missing, and could not be installed from here (Debian's package names): $missing" >&2
    return 1
}

# Makes $python, a virtual environment with the packages that the tests and the lints need.
python=$PWD/target/python
provide_python() {
    cmp -s scripts/requirements.txt "$python/requirements.txt" && return
    [ -x "$python/bin/pip" ] || python3 -m venv "$python"
    "$python/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement scripts/requirements.txt
    cp scripts/requirements.txt "$python"
}

require_rust() {
    has_command cargo && return
    echo "Missing: Rust. Install it from https://rustup.rs and run this again." >&2
    return 1
}
