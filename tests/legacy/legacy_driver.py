"""A driver whose 33 arguments are attributes, and which calls either interface with them."""

import ctypes
import inspect

import numpy as np
from scipy import sparse

from pystenmin import InputError, legacy, problems

ARGUMENTS = list(inspect.signature(legacy.tensd).parameters)
REAL_SCALARS = ("fscale", "gradtl", "steptl", "stepmx", "fpls")
GUARD = 77


class Driver:
    """Set up for fun, jac and hess as in SciPy, with every array at its least length."""

    def __init__(self, fun, jac, hess, x0, pattern, dtype=np.float64, /, **options):
        self.dtype = np.dtype(dtype)
        self.fun, self.jac, self.hessian = fun, jac, hess
        self.n = n = len(x0)
        rows, cols = sparse.tril(sparse.coo_array(pattern)).nonzero()
        self.nz = self.lirn = self.licn = nz = len(rows)
        self.lwrk, self.liwrk = 7 * n, 2 * nz + 12 * n + 2
        self.rows, self.cols = rows, cols
        self._guarded = []
        for name in ("x0", "typx", "xpls", "gpls", "htv"):
            self.allocate(name, n, dtype)
        self.allocate("hess", nz, dtype)
        self.allocate("wrk", self.lwrk, dtype)
        for name, length in (("irn", nz), ("icn", nz), ("iwrk", self.liwrk)):
            self.allocate(name, length, np.int32)
        self.x0[:], self.irn[:], self.icn[:] = x0, rows + 1, cols + 1
        vars(self).update(legacy.dfault(n, self.typx), msg=0, grdflg=2, hsnflg=2, fpls=0, termcd=0)
        self.points = []
        self.set(**options)

    def allocate(self, name, length, dtype):
        """Make an array full of rubbish, between guards."""
        whole = np.full(length + 16, GUARD, dtype)
        self._guarded.append(whole)
        setattr(self, name, whole[8:-8])

    def set(self, **options):
        for name, value in options.items():
            if isinstance(getattr(self, name), np.ndarray):
                getattr(self, name)[:] = value
            else:
                setattr(self, name, value)
        return self

    def fcn(self, n, x):
        self.points.append(x.copy())
        return self.fun(x)

    def ugr(self, n, x, g):
        g[:] = self.jac(x)

    def ush(self, n, x, nz, licn, hess, irn, icn):
        nz = len(self.rows)
        hess[:nz] = sparse.csr_array(self.hessian(x))[self.rows, self.cols]
        irn[:nz], icn[:nz] = self.rows + 1, self.cols + 1
        return nz

    def matrix(self):
        """The Hessian that HESS, IRN and ICN hold."""
        nz, shape = self.nz, (self.n, self.n)
        half = sparse.coo_array((self.hess[:nz], (self.irn[:nz] - 1, self.icn[:nz] - 1)), shape)
        return (half + half.T).toarray() - np.diag(half.diagonal())

    def arguments(self):
        return [getattr(self, name) for name in ARGUMENTS]

    def check_guards(self):
        for whole in self._guarded:
            assert (whole[:8] == GUARD).all() and (whole[-8:] == GUARD).all()


def broyden(n=12, dtype=np.float64, /, **options):
    p = problems.broyden_tridiagonal(n)
    return Driver(p.fun, p.jac, p.hess, p.x0, p.hess_sparsity, dtype, **options)


def separable(f, first, second, x0, /, **options):
    """The sum of f over the variables."""
    return Driver(
        lambda x: f(x).sum(),
        first,
        lambda x: np.diag(second(x)),
        x0,
        np.eye(len(x0)),
        **options,
    )


def call_python(driver, name=None, *further):
    """Call pystenmin.legacy, and leave the scalars in the driver as Fortran would."""
    entry = getattr(legacy, name or ("tenss" if driver.dtype == np.float32 else "tensd"))
    try:
        vars(driver).update(entry(*driver.arguments(), *further))
    except InputError as error:
        driver.msg, driver.termcd, driver.error = error.code, 0, error
    driver.check_guards()
    return driver


def call_fortran(entry, driver, *further):
    """Call ``entry``, a routine of the Fortran library with TENSD's arguments and these arrays."""
    real = np.ctypeslib.as_ctypes_type(driver.dtype)
    reals, integers = ctypes.POINTER(real), ctypes.POINTER(ctypes.c_int)
    view = np.ctypeslib.as_array

    @ctypes.CFUNCTYPE(None, integers, reals, reals)
    def fcn(n, x, f):
        f[0] = driver.fcn(n[0], view(x, (n[0],)))

    @ctypes.CFUNCTYPE(None, integers, reals, reals)
    def ugr(n, x, g):
        driver.ugr(n[0], view(x, (n[0],)), view(g, (n[0],)))

    @ctypes.CFUNCTYPE(None, integers, reals, integers, integers, reals, integers, integers)
    def ush(n, x, nz, licn, hess, irn, icn):
        arrays = view(hess, (licn[0],)), view(irn, (driver.lirn,)), view(icn, (licn[0],))
        nz[0] = driver.ush(n[0], view(x, (n[0],)), nz[0], licn[0], *arrays)

    passed, scalars = {"fcn": fcn, "ugr": ugr, "ush": ush}, {}
    for name, value in zip(ARGUMENTS, driver.arguments(), strict=True):
        if isinstance(value, np.ndarray):
            passed[name] = ctypes.c_void_p(value.ctypes.data)
        elif name not in passed:
            scalars[name] = (real if name in REAL_SCALARS else ctypes.c_int)(value)
            passed[name] = ctypes.byref(scalars[name])
    entry(*(passed[name] for name in ARGUMENTS), *(array.ctypes for array in further))
    vars(driver).update({name: scalar.value for name, scalar in scalars.items()})
    driver.check_guards()
    return driver
