#!/bin/bash
# Run the JAX and interface tests on the newest or the oldest versions that pystenmin declares.
#
#   tools/check_versions.sh newest    the newest Python, NumPy, SciPy and JAX
#   tools/check_versions.sh oldest    the lower bounds in pyproject.toml
#
# micromamba fetches that Python from conda-forge. Without micromamba, name an interpreter in
# VERSIONS_PYTHON. Environments stay in build/versions: remove one to have it made afresh.
# TESTS names other tests.
set -euo pipefail

cd "$(dirname "$0")/.."
case ${1:-} in
newest)
    from_conda=(python)
    packages=(numpy scipy jax)
    ;;
oldest)
    # PyPI's builds of PyTorch need gigabytes of CUDA.
    read -ra from_conda <<<"$(sed -n 's/^requires-python = ">=\(.*\)"/python=\1/p
        s/^torch = \["torch>=\(.*\)"]/pytorch-cpu=\1/p' pyproject.toml | xargs)"
    read -ra packages <<<"$(grep -E '^(dependencies|jax) = ' pyproject.toml |
        grep -oE '[a-z]+>=[0-9.]+' | sed 's/>=/==/' | xargs)"
    ;;
*)
    echo "usage: $0 newest|oldest" >&2
    exit 2
    ;;
esac

folder=$PWD/build/versions/$1
if [ -x "$folder/env/bin/python" ]; then
    :
elif [ -n "${VERSIONS_PYTHON:-}" ]; then
    "$VERSIONS_PYTHON" -m venv "$folder/env"
elif command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$folder/env" --channel conda-forge \
        "${from_conda[@]}" pip
else
    echo "This needs the $1 Python. Install micromamba, which fetches it from conda-forge," >&2
    echo "or name an interpreter, as in: VERSIONS_PYTHON=python3.15 make test-$1" >&2
    exit 1
fi

export PATH=$folder/env/bin:$PATH OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore
install() { python -m pip install --quiet --no-compile --upgrade "$@"; }

# A wheel is built with NumPy 2 whatever it runs on. Unoptimized, it takes a third of the time.
install --only-binary :all: meson-python meson ninja "numpy>=2"
install --no-build-isolation --no-deps --force-reinstall . \
    -Cbuild-dir="$folder/build" -Csetup-args=-Doptimization=0
install --only-binary :all: "${packages[@]}" \
    pytest pytest-xdist hypothesis psutil threadpoolctl
python --version
python -m pip list | grep -E '^(numpy|scipy|jax|torch) '
# shellcheck disable=SC2086
python -m pytest -q --tb=short -n "${WORKERS:-2}" --dist loadfile \
    ${TESTS:-tests/autodiff tests/interface tests/released}
