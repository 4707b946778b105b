import ctypes
import functools
import subprocess

import numpy as np
import pytest
from legacy_driver import call_fortran, call_python

from pystenmin._cli import toolchain
from pystenmin._cli.compiler import Compiler


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The installed Fortran library of a precision, loaded through a shared one."""

    @functools.cache
    def load(dtype):
        single = dtype == np.float32
        folder = tmp_path_factory.mktemp("library")
        calls = [f"CALL TENS{'S' if single else 'D'}", "CALL MATMV", "CALL STM_BOUNDED"]
        lines = ["SUBROUTINE WANTED", *calls, "END"]
        (folder / "wanted.f").write_text("".join(f"      {line}\n" for line in lines))
        command = [*Compiler().command, "-shared", "-fPIC", "wanted.f", "-o", "stenmin.so"]
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYSTENMIN_BLAS", "none")
            subprocess.run([*command, *toolchain.link_arguments(single)], cwd=folder, check=True)
        return ctypes.CDLL(str(folder / "stenmin.so"))

    return load


@pytest.fixture(scope="session")
def fortran(library):
    def call(driver, name=None, *further):
        name = name or ("tenss" if driver.dtype == np.float32 else "tensd")
        return call_fortran(getattr(library(driver.dtype), name + "_"), driver, *further)

    return call


@pytest.fixture(scope="session", params=["fortran", "python"])
def tensd(request, fortran):
    """Calls TENSD or TENSS for a Driver, through each interface in turn."""
    return fortran if request.param == "fortran" else call_python
