#!/usr/bin/env bash
# Builds the portable wheel and tarball, and uses each outside the checkout. Then installs from the
# source, as pip does for a git URL. Usage: wheel.sh [BUILD_FOLDER]
# Given a configured build folder, it borrows that folder's compiled objects; nothing else may
# build there meanwhile. Otherwise it compiles from scratch.
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
build=$(realpath "${1:-$work/build}")

give_back_build() {
  rm -f "$build/.skbuild-info.json" "$build/CMakeInit.txt"
  cp "$work/CMakeCache.txt" "$build"
  cmake "$build" >/dev/null
}
trap '[[ ! -e $work/CMakeCache.txt ]] || give_back_build; rm -rf "$work"' EXIT

if [[ $# -gt 0 ]]; then
  cp "$build/CMakeCache.txt" "$work"
  CMAKE_GENERATOR=$(sed -n 's/^CMAKE_GENERATOR:INTERNAL=//p' "$build/CMakeCache.txt")
  export CMAKE_GENERATOR
fi

unset BCSIM BCSIM_PYTHON PYTHONPATH
cd "$work"
python3 -m venv env
"$root/scripts/package" dist "$build"
env/bin/pip install --quiet --no-compile dist/bcsim-*-manylinux_*.whl
mkdir unpacked
tar -xzf dist/bcsim-*.tar.gz -C unpacked --strip-components 1

hits() {
  "$1" run rs1.csv.gz --policy lru --size 64MiB --json |
    python3 -c 'import json, sys; print(json.load(sys.stdin)["runs"][0]["hits"])'
}

advises_and_verifies() {
  "$1" advise --cluster cluster/before/* -o advice.json
  "$1" verify --before cluster/before/* --after cluster/after/* --advice advice.json -o verdict.json
  grep -q '"verdict": "better"' verdict.json
  rm -f advice.html
  "$1" report advice.json -o advice.html
  grep -q 'hbase.bucketcache.bucket.sizes' advice.html
}
cp -r "$root/traces/samples/cluster" .

(
  # The environment is not activated: the program must find its Python by itself.
  bcsim=$work/env/bin/bcsim
  set -x
  [[ $(head -c 4 "$bcsim") == $'\x7fELF' ]]
  [[ $("$bcsim" --version) == "bcsim $(env/bin/pip show bcsim | sed -n 's/^Version: //p')" ]]

  # Ten rounds over 100 blocks that all fit: only the first round misses.
  seq 1000 | awk 'BEGIN { print "key" } { print $1 % 100 }' >rs1.csv
  gzip --keep rs1.csv
  for prefix in "$work/env" "$work/unpacked"; do
    needed=$(readelf --dynamic "$prefix/bin/bcsim" | grep NEEDED)
    [[ -z $(grep -vE '\[(lib(c|m|dl|pthread|gcc_s|stdc\+\+)\.so|ld-linux)' <<<"$needed") ]]
    [[ $(LD_DEBUG=files hits "$prefix/bin/bcsim" 2>loaded) == 900 ]]
    grep -qF "$prefix/bin/../lib/bcsim/libisal.so.2" loaded
    cmp "$prefix/share/bcsim/bcsim-agent.jar" dist/bcsim-agent.jar
  done
  [[ $(java -jar dist/bcsim-agent.jar --help) == *--max-disk* ]]

  "$bcsim" run rs1.csv --policy lru-block,slab,bucket --size 64MiB,128MiB -o result.json
  "$bcsim" report result.json -o report.html
  grep -q 'do equally well, with a hit ratio of 90.0%' report.html
  grep -q '<svg' report.html
  "$bcsim" plot result.json -o plot.png
  [[ $(head -c 4 plot.png) == $'\x89PNG' ]]

  advises_and_verifies "$bcsim"

  env/bin/python - <<'PYTHON'
from importlib.resources import files

import bcsim

assert files(bcsim).joinpath("py.typed").is_file()
assert [row["hits"] for row in bcsim.run("rs1.csv", policy="lru", size="64MiB").rows()] == [900]
PYTHON

  fleet=("$bcsim" fleet rs1.csv --policy lru --size 64MiB)
  [[ $("${fleet[@]}" 2>&1) == *"needs dask"* ]]
  env/bin/pip install --quiet --no-compile "$(echo dist/bcsim-*.whl)[fleet]"
  [[ $("${fleet[@]}") == *"rs1 90.00%"* ]]

  env/bin/pip install --quiet --no-compile --no-deps --force-reinstall \
    --config-settings "build-dir=$build" "$root"
  [[ ! -e env/lib/bcsim/libisal.so.2 && $(hits "$bcsim") == 900 ]]
  advises_and_verifies "$bcsim"
)
echo "These work, and so does an install from the source:" dist/*
