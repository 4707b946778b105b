#!/bin/bash
# Test this checkout on other BLAS kernels, with another compiler, and for other machines.
#
#   tools/check_platforms.sh [kernels] [flang] [aarch64] [windows]  (default: all)
#
# It needs Debian 12 on x86-64, and installs the packages that are missing. PYTHON names an
# interpreter that has pystenmin and its test requirements (default: that of `make test`). Builds
# stay in BUILD, so a second run compiles only what has changed. TESTS narrows the test suite.
# A cross build takes about two minutes of CPU.
set -euo pipefail

cd "$(dirname "$0")/.."
python=$(command -v "${PYTHON:-$PWD/.venv/bin/python}")
build=${BUILD:-$PWD/build/platforms}
PATH=$(dirname "$python"):$PATH
mkdir -p "$build"

# install PACKAGE...: without recommendations, none of these changes gfortran, cc or the BLAS.
install() {
    local as_root=()
    [ "$(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" = installed ] && return
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@"
}

# cross NAME TRIPLE SYSTEM CPU RUNNER: build the libraries, and run the Fortran drivers on them.
cross() {
    local folder=$build/$1 triple=$2
    cat >"$folder.ini" <<END
[binaries]
c = '$triple-gcc'
fortran = '$triple-gfortran'
ar = '$triple-ar'
python = '$python'
[host_machine]
system = '$3'
cpu_family = '$4'
cpu = '$4'
endian = 'little'
END
    "$triple-gfortran" --version | sed -n 1p
    [ -f "$folder/build.ninja" ] || meson setup "$folder" --cross-file "$folder.ini" >/dev/null
    ninja -C "$folder" --quiet
    FC=$triple-gfortran LDFLAGS=-static DRIVER_LIBRARIES=$folder/fortran DRIVER_RUNNER=$5 \
        "$python" -m pytest -q --tb=short tests/legacy/test_drivers.py
}

# Each of these rounds in its own way, as OpenBLAS does on an older processor.
check_kernels() {
    for kernel in Haswell Sandybridge Nehalem; do
        echo "$kernel"
        # shellcheck disable=SC2086
        OPENBLAS_CORETYPE=$kernel OPENBLAS_NUM_THREADS=1 "$python" -m pytest -q --tb=short ${TESTS:-}
    done
}

check_flang() {
    install flang-19 libflang-19-dev
    flang-new-19 --version | sed -n 1p
    FC=flang-new-19 "$python" -m pip install --quiet --disable-pip-version-check --upgrade \
        --no-build-isolation --no-deps --target "$build/flang-site" -Cbuild-dir="$build/flang" .
    # shellcheck disable=SC2086
    FC=flang-new-19 PYTHONPATH=$build/flang-site "$python" -m pytest -q --tb=short ${TESTS:-}
}

check_aarch64() {
    install gfortran-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    cross aarch64 aarch64-linux-gnu linux aarch64 qemu-aarch64
}

check_windows() {
    install gfortran-mingw-w64-x86-64-win32 gcc-mingw-w64-x86-64-win32 wine wine64
    export WINEPREFIX=$build/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
    trap 'wineserver --wait' EXIT
    [ -d "$WINEPREFIX" ] || wineboot --init >/dev/null 2>&1
    # Debian's `wine` is a script that complains on standard error if 32-bit Wine is missing.
    cross windows x86_64-w64-mingw32 windows x86_64 /usr/lib/wine/wine64
}

[ $# -gt 0 ] || set -- kernels flang aarch64 windows
for check; do
    echo "== $check"
    "check_$check"
done
echo "Passed: $*"
