#!/usr/bin/env bash
# Installs a finished build, builds examples/new_policy against it outside the checkout, and uses
# the result. Then makes the Debian package, and unpacks and runs that.
# Usage: library.sh BUILD_FOLDER
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "${1:?usage: library.sh BUILD_FOLDER}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Ten rounds over an index block and four data blocks. With room for four blocks, LRU never hits;
# a cache that spares the index block hits it in every round but the first.
{
  echo key,type
  for _ in {1..10}; do printf '%s\n' i,index {a..d},data; done
} >trace.csv

hits() {
  "$1" run trace.csv --json "${@:2}" |
    python3 -c 'import json, sys; print(*(run["hits"] for run in json.load(sys.stdin)["runs"]))'
}

compiler=$(sed -n 's/^CMAKE_CXX_COMPILER:[A-Z]*=//p' "$build/CMakeCache.txt")

build_example() {
  cp -r "$1" "$2-source"
  cmake -S "$2-source" -B "$2" -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_CXX_COMPILER="$compiler" >/dev/null
  cmake --build "$2" >/dev/null
}

set -x
cmake --install "$build" --prefix alone --component program >/dev/null
[[ -x alone/bin/bcsim && ! -e alone/include ]]

# Moved after installing: nothing in the package may name the place that it was installed to.
cmake --install "$build" --prefix first >/dev/null
mv first prefix
[[ -z $(grep -rlF "$root" prefix --include '*.cmake') ]]

# Only the public headers and what they include are installed, and each compiles alone.
[[ -f prefix/include/bcsim/sim/cli/command_line.hpp && ! -e prefix/include/bcsim/policies/hbase/bucket ]]
find prefix/include -name '*.hpp' |
  xargs -n 1 -P "$(nproc)" "$compiler" -std=c++20 -fsyntax-only -w -Iprefix/include/bcsim -x c++

# The example as first released must compile unchanged. While today's is the same, one build serves.
(($(wc -l <"$root/examples/new_policy/index_first.cpp") < 60))
build_example "$root/tests/released/stored/new_policy" example
diff -r "$root/examples/new_policy" "$root/tests/released/stored/new_policy" >/dev/null ||
  build_example "$root/examples/new_policy" example-today
example/my-bcsim policies >policies.txt
grep -qF index-first.share policies.txt
[[ $(hits example/my-bcsim --policy lru,index-first --size 4blocks) == "0 9" ]]
# With no share, the index block and `a` push each other out, and the other three stay.
[[ $(hits example/my-bcsim --policy index-first --size 4blocks --set index-first.share=0) == 27 ]]
[[ $(hits example/my-bcsim --policy inclusive --l1-size 4blocks --size 1blocks \
  --set bcsim.l1.policy=index-first --set bcsim.l2.policy=lru) == 9 ]]

cpack --config "$build/CPackConfig.cmake" -B package >/dev/null
deb=$(echo package/bcsim_*.deb)
[[ "bcsim $(dpkg-deb --field "$deb" Version)" == $(prefix/bin/bcsim --version) ]]
[[ $(dpkg-deb --field "$deb" Depends) == *libzstd* ]]
dpkg-deb --extract "$deb" unpacked
[[ $(hits unpacked/usr/bin/bcsim --policy lru --size 5blocks) == 45 ]]
[[ -f unpacked/usr/share/doc/bcsim/copyright ]]
diff -r prefix/include unpacked/usr/include
[[ $(find unpacked -name 'libbcsim_*.a' -o -name bcsim-config.cmake | wc -l) == 5 ]]
set +x
echo "The library and $(basename "$deb") work"
