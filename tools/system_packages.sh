#!/bin/sh
# Install the system packages that are missing, and say which.
#
#   tools/system_packages.sh                     what building pystenmin needs
#   tools/system_packages.sh suitesparse mumps   that, with CHOLMOD for the tests that compare with
#                                                it, and Open MPI and MUMPS for pystenmin.Mumps
set -eu
python=${PYTHON:-python3}

has() { command -v "$1" >/dev/null 2>&1; }
has_header() { [ -f "/usr/include/$1" ] || [ -f "/opt/homebrew/include/$1" ]; }
python_can() { "$python" -c "$1" >/dev/null 2>&1; }

# Each row is one need: its packages under apt, dnf, pacman and Homebrew.
missing() {
    has gfortran || echo "gfortran|gcc-gfortran|gcc-fortran|gcc"
    has cc || echo "gcc|gcc|gcc|gcc"
    python_can 'import venv, ensurepip' || echo "python3-venv|python3|python|python"
    python_can 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' ||
        echo "python3-dev|python3-devel|python|python"
    for extra in "$@"; do
        case $extra in
        suitesparse)
            has_header suitesparse/cholmod.h ||
                echo "libsuitesparse-dev|suitesparse-devel|suitesparse|suite-sparse" ;;
        mumps)
            # Elsewhere than on Debian and its kin, these are left to the user.
            has apt-get || continue
            has mpiexec || echo "openmpi-bin|||"
            has mpicc || echo "libopenmpi-dev|||"
            ls /usr/lib/*/libdmumps.so >/dev/null 2>&1 || echo "libmumps-dev|||" ;;
        esac
    done
}

rows=$(missing "$@")
[ -n "$rows" ] || exit 0
packages() { echo "$rows" | cut -d'|' -f"$1" | sort -u | xargs; }

as_root=
[ "$(id -u)" = 0 ] || as_root="sudo "
if has apt-get; then
    install="${as_root}apt-get update -qq && ${as_root}env DEBIAN_FRONTEND=noninteractive"
    install="$install apt-get install -y -qq $(packages 1)"
elif has dnf; then
    install="${as_root}dnf install -y $(packages 2)"
elif has pacman; then
    install="${as_root}pacman -S --needed --noconfirm $(packages 3)"
elif has brew; then
    install="brew install $(packages 4)"
else
    echo "Install these, here under their Debian names, and try again: $(packages 1)" >&2
    exit 1
fi

echo "Installing system packages: $install"
sh -c "$install" || {
    echo "That failed. Have an administrator run it, and try again." >&2
    exit 1
}
