#!/usr/bin/env bash
# Tests the ways of installing, on the last commit. Each builds from nothing, which takes minutes.
#   tests/install.sh [distcheck] [tarball] [clone]      all three by default
# The last two install into a prefix, remove the sources, and then run the main job from it.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export MAKEFLAGS=${MAKEFLAGS:--s -j$(nproc)}

# configure_in SOURCE PREFIX
configure_in() {
    mkdir "$1/build"
    (cd "$1/build" && ../configure --quiet --prefix="$2")
}

fresh_clone() {
    git clone --quiet "$root" "$work/checkout"
    (cd "$work/checkout" && autoreconf --install 2>/dev/null)
    configure_in "$work/checkout" "$work/clone"
}

run_installed() {
    rm -rf "$work/checkout" "$work/unpacked"
    ABUT_PREFIX=$1 /usr/bin/python3 -m pytest -q "$root/tests/system/test_install.py" -k installed
}

try_distcheck() {
    fresh_clone
    make -C "$work/checkout/build" distcheck
    rm -rf "$work/checkout"
}

try_tarball() {
    fresh_clone
    make -C "$work/checkout/build" dist
    mkdir "$work/unpacked" "$work/no-node"
    tar -xf "$work"/checkout/build/abut-*.tar.gz -C "$work/unpacked" --strip-components 1
    rm -rf "$work/checkout"
    # Stand-ins that fail show that the tarball needs none of these.
    for tool in node npm npx autoconf automake; do
        ln -s /bin/false "$work/no-node/$tool"
    done
    PATH=$work/no-node:$PATH configure_in "$work/unpacked" "$work/tarball"
    PATH=$work/no-node:$PATH make -C "$work/unpacked/build" install
    run_installed "$work/tarball"
}

try_clone() {
    fresh_clone
    make -C "$work/checkout/build" install
    run_installed "$work/clone"
}

(($#)) || set -- distcheck tarball clone
for way in "$@"; do
    echo "==> $way"
    "try_$way"
done
