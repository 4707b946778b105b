#!/bin/bash
# Install the last commit as users would, outside the checkout, and use it.
#
#   tools/check_install.sh [wheel] [repaired] [oldest] [newest] [git] [meson]  (default: all)
#
#   wheel     builds the sdist and a wheel from it, and runs `pystenmin demo` and `pystenmin run`
#   repaired  repairs that wheel, and solves with no Fortran runtime or BLAS from the system
#   oldest    runs the test suite on the oldest NumPy and SciPy that the metadata allows
#   newest    runs it on the newest that install
#   git       installs from a git URL, and runs `demo` and `run`
#   meson     installs the libraries alone, and links a driver against them
#
# PYTHON names the interpreter. For `oldest` it must be one that the oldest NumPy and SciPy
# have wheels for: 3.10 to 3.12.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
commit=$(git -C "$repository" rev-parse HEAD)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone -q "$repository" source
git -C source checkout -q "$commit"
drivers=$work/source/examples/legacy
export PIP_DISABLE_PIP_VERSION_CHECK=1

# environment NAME REQUIREMENT...
environment() {
    "${PYTHON:-python3}" -m venv "$1"
    "$1/bin/pip" install -q "${@:2}"
    "$1/bin/pip" freeze | sed -nE '/^(numpy|scipy)==/p'
}

# expect TEXT COMMAND...: the command succeeds and prints TEXT.
expect() {
    if ! "${@:2}" >output || ! grep -q "$1" output; then
        cat output
        echo "failed: ${*:2}" >&2
        exit 1
    fi
}

solves() {
    expect "problems are solved" "$1/bin/pystenmin" demo
}

runs_drivers() {
    expect "PROBABLY SOLUTION" "$1/bin/pystenmin" run "$drivers/design.f" <<<"30 30 0.008"
    expect "PROBABLY SOLUTION" "$1/bin/pystenmin" run "$drivers/broyden.f" --single <<<1000
}

need_tools() {
    [ -d tools ] || environment tools build meson ninja
}

need_wheel() {
    need_tools
    # With no option, `build` makes the sdist and then the wheel from that.
    [ -d dist ] || expect "Successfully built" tools/bin/python -m build source --outdir dist
}

check_wheel() {
    need_wheel
    environment wheel dist/*.whl
    solves wheel
    runs_drivers wheel
    tools/bin/python -m zipfile -l dist/*.whl >contents
    for file in py.typed _core/_double.pyi _core/_single.pyi LICENSE; do
        expect "/$file " cat contents
    done
}

# The wheel must solve with no compiler on the PATH, and load no Fortran runtime or BLAS but those
# that came in wheels.
check_repaired() {
    need_wheel
    tools/bin/pip install -q auditwheel patchelf
    PATH=$work/tools/bin:$PATH auditwheel repair --wheel-dir wheelhouse dist/*.whl 2>output ||
        { cat output; exit 1; }
    ls wheelhouse
    environment repaired wheelhouse/*.whl
    expect "problems are solved" env PATH= LD_DEBUG=files LD_DEBUG_OUTPUT=loaded \
        repaired/bin/pystenmin demo
    grep -hE 'calling init: .*lib[a-z_]*(gfortran|quadmath|blas|lapack)' loaded.* >libraries
    expect pystenmin.libs/libgfortran cat libraries
    if grep -v "$work/repaired/" libraries; then
        echo "failed: those libraries came from the system" >&2
        exit 1
    fi
    runs_drivers repaired
}

# passes_tests NAME PIN...
passes_tests() {
    need_wheel
    environment "$1" --only-binary :all: dist/*.whl "${@:2}" pytest hypothesis
    (cd source && PATH=$work/$1/bin:$PATH python -m pytest -q --tb=short)
}

check_newest() {
    passes_tests newest
}

# The lower bounds in pyproject.toml.
check_oldest() {
    local pins
    read -ra pins < <(sed -n '/^dependencies = /{s/.*\[//; s/[]",]//g; s/>=/==/g; p}' \
        source/pyproject.toml)
    passes_tests oldest "${pins[@]}"
}

check_git() {
    environment git "git+file://$work/source@$commit"
    solves git
    runs_drivers git
}

check_meson() {
    need_tools
    for step in "setup build source --prefix=$work/prefix --libdir=lib" "install -C build"; do
        # shellcheck disable=SC2086
        PATH=$work/tools/bin:$PATH meson $step >output || { cat output; exit 1; }
    done
    tools/bin/python source/tools/tosngl_todble.py --double "$drivers/broyden.f" -o driver.f
    gfortran driver.f -Lprefix/lib -lstenmin_double -lstenmin_blas_double -o driver
    expect "PROBABLY SOLUTION" ./driver <<<1000
}

[ $# -gt 0 ] || set -- wheel repaired oldest newest git meson
for check; do
    echo "== $check"
    "check_$check"
done
echo "Passed: $*"
