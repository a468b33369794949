# The static library leaves the rest of the program alone.
source "$(dirname "$0")/common.sh"
install_and_move
lib=$prefix/$BUNDLE_LIBDIR
export PKG_CONFIG_PATH=$lib/pkgconfig
unset BUNDLE_OPTIONS
cd consumer

diff <(nm --extern-only --defined-only --format=just-symbols "$lib/libbundle.a" | grep -v '^$\|:$' | sort) \
    <(grep -oE '\bbundle_\w+\(' "$prefix/include/bundle.h" | tr -d '(' | sort -u)

# The program keeps the C library's functions, and can have another Rust library, on either side of ours.
"$RUSTC" --edition 2024 --crate-type staticlib -O neighbour.rs
$CC -fno-builtin -static -Wl,--fatal-warnings -o own_libm own_libm.c $(pkg-config --static --cflags --libs bundle)
./own_libm
for archives in "$lib/libbundle.a libneighbour.a" "libneighbour.a $lib/libbundle.a"; do
    $CC -I"$prefix/include" -o neighbours neighbours.c $archives -lpthread -ldl -lm
    ./neighbours
done

# libgfortran calls thread functions as it closes its units at exit, and only weakly refers to them.
$FC -static -o fortran maxquad.f90 $(pkg-config --static --cflags --libs bundle-fortran)
$FC -static -std=legacy -o drop_in -I"$source_dir/legacy/tests" \
    "$source_dir"/legacy/tests/{checks,problems,toms811,pbun}.f -lbundle_toms811 $(pkg-config --static --libs bundle)
./fortran
./drop_in
for weak in $(nm "$($FC -print-file-name=libgfortran.a)" 2>/dev/null | awk '$1 == "w" && /pthread/ { print $2 }' | sort -u); do
    grep -qw "$weak" <(nm --defined-only fortran)
done
