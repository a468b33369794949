# The source archive builds with no network and nothing in cargo's home.
source "$(dirname "$0")/common.sh"
publish
git clone --quiet "$url" clone
mkdir unpacked empty-home
tar -xzf "$(clone/scripts/offline_source)" -C unpacked --strip-components=1

# Optimising would only take time.
export CARGO_HOME=$scratch/empty-home CARGO_PROFILE_RELEASE_OPT_LEVEL=0
cmake -S unpacked -B build -DBUNDLE_CARGO="$CARGO" -DBUNDLE_FORTRAN=OFF
cmake --build build
test ! -e empty-home/registry/index
$CC -Iunpacked/include -o maxquad consumer/maxquad.c build/lib/libbundle.a -lpthread -ldl -lm
./maxquad
