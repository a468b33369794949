# Old programs link to the installed drop-in libraries, by a plain link line and by CMake's targets.
source "$(dirname "$0")/common.sh"
install_and_move
unset BUNDLE_OPTIONS

lib=$prefix/$BUNDLE_LIBDIR
cp -R "$source_dir/legacy/tests" old
$FC -std=legacy -c old/{checks,problems,toms811,pbun}.f
ar rc libsupport.a checks.o problems.o toms811.o

$FC pbun.o libsupport.a -L"$lib" -Wl,-rpath,"$lib" -lbundle_toms811 -o shared
./shared
$FC pbun.o libsupport.a "$lib/libbundle_toms811.a" "$lib/libbundle.a" -lpthread -ldl -o static
./static

# The shared library links without FUNDER, and must then say so and return.
objcopy --localize-symbol=funder_ pbun.o hidden.o
$FC hidden.o libsupport.a -L"$lib" -Wl,-rpath,"$lib" -lbundle_toms811 -o incomplete
refute ./incomplete 2>complaints
grep -q 'PVAR needs the subroutine FUNDER' complaints

exports() { nm --dynamic --defined-only --format=just-symbols "$lib/libbundle_$1.so" | sort; }
diff <(exports toms811) <(printf '%s_\n' {pbun,pnew,pvar,pmin}{,u,s,l} mxvneg stat | sort)
test "$(exports n1fc1) $(exports mpbngc) $(exports mpbngc30)" = 'n1fc1_ mpbngc_ mpbngc_'
diff <(exports lmbm) <(printf '%s_\n' lmbmbi lmbmu)

# The original's callers include its header by a plain name.
cp -R "$source_dir/legacy/conicbundle/tests" conic
$CC conic/sum.c -I"$prefix/include/bundle/conicbundle" -L"$lib" -Wl,-rpath,"$lib" -lbundle_conicbundle -lm -o sum
./sum
diff <(exports conicbundle) <(grep -oP '^\w+ \Kcb_\w+(?=\()' "$prefix/include/bundle/conicbundle/cb_cinterface.h" | sort)
# No file of the layer calls one that calls it back, however indirectly.
symbols() { nm --print-file-name --portability "$@" "$lib/libbundle_conicbundle.a" | sort -k2,2; }
join -j2 -o1.1,2.1 <(symbols --undefined-only) <(symbols --extern-only --defined-only) | tsort | grep -q solve
cat >conic/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.22)
project(Conic LANGUAGES C)
find_package(Bundle REQUIRED COMPONENTS conicbundle conicbundle_static)
enable_testing()
add_executable(sum sum.c)
target_link_libraries(sum PRIVATE Bundle::conicbundle_static)
add_test(NAME sum COMMAND sum)
END
build_and_test conic -DCMAKE_PREFIX_PATH="$prefix"

# A wrapper looks LMBMU up at run time. These are the manual's link lines.
$CC old/lmbm_loader.c -ldl -o loader
$CC -fPIC -c old/lmbm_plugin.c
$FC -shared lmbm_plugin.o -L"$lib" -Wl,-rpath,"$lib" -Wl,--no-as-needed -lbundle_lmbm -o libwrapper.so
./loader ./libwrapper.so
$FC -shared lmbm_plugin.o -Wl,-u,lmbmu_,-u,lmbmbi_ "$lib/libbundle_lmbm.a" "$lib/libbundle.a" -o libwrapper.so
./loader ./libwrapper.so

cat >old/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.22)
project(Old LANGUAGES Fortran)
find_package(Bundle REQUIRED COMPONENTS
  toms811 n1fc1 mpbngc lmbm toms811_static n1fc1_static mpbngc_static lmbm_static
  mpbngc30 mpbngc_i8 mpbngc30_i8_static fortran_i8)
enable_testing()
foreach(target IN ITEMS n1fc1 n1fc1_static)
  add_executable(${target} n1fc1.f)
  target_link_libraries(${target} PRIVATE ${CMAKE_SOURCE_DIR}/../libsupport.a Bundle::${target})
  add_test(NAME ${target} COMMAND ${target})
endforeach()
add_executable(lmbmb lmbmb.f)
target_link_libraries(lmbmb PRIVATE ${CMAKE_SOURCE_DIR}/../libsupport.a Bundle::lmbm)
add_test(NAME lmbmb COMMAND lmbmb)
END
build_and_test old -DCMAKE_PREFIX_PATH="$prefix"
