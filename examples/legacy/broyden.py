"""broyden.f, line by line. Reads n:  echo 10000 | python broyden.py [--single]

The loops over variables have become array expressions. Indices in irn and icn still count from 1.
"""

import sys

import numpy as np

from pystenmin.legacy import dfault, tensd, tenss


def main(single: bool) -> None:
    real = np.float32 if single else np.float64
    maxn = 10000
    lirn = licn = 3 * maxn
    lwrk, liwrk = 7 * maxn, 2 * lirn + 12 * maxn + 2
    irn, icn, iwrk = np.zeros(lirn, int), np.zeros(licn, int), np.zeros(liwrk, int)
    x0, typx, xpls, gpls, htv = np.zeros((5, maxn), real)
    hess, wrk = np.zeros(licn, real), np.zeros(lwrk, real)

    n = int(input())
    if n > maxn:
        sys.exit(2)
    x0[:n] = -1

    o = dfault(n, typx)
    o.ilim = 500
    o.gradtl = 1e-3 if single else 1e-5
    o.grdflg = 1
    o.hsnflg = 1

    # nz, irn and icn are left to hessn. fpls and termcd come back on the result.
    result = (tenss if single else tensd)(
        n, x0, None, irn, lirn, icn, licn, value, grad, hessn, typx,
        o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method, o.grdflg,
        o.hsnflg, o.ndigit, o.msg, xpls, None, gpls, hess, wrk, lwrk, iwrk,
        liwrk, None, htv, o.inform,
    )  # fmt: skip
    if result.termcd != 1:
        sys.exit(1)


def resid(n: int, x: np.ndarray) -> np.ndarray:
    """Residuals 0 to n + 1. Those outside 1 to n are zero."""
    r = np.zeros(n + 2, x.dtype)
    r[1:-1] = (3 - 2 * x) * x + 1
    r[2:-1] -= x[:-1]
    r[1:-2] -= 2 * x[1:]
    return r


def value(n: int, x: np.ndarray) -> float:
    """The sum of the squared residuals."""
    return np.sum(resid(n, x) ** 2)


def grad(n: int, x: np.ndarray, g: np.ndarray) -> None:
    """2 J'r, where column i of the Jacobian J is (-2, 3 - 4 x[i], -1)."""
    r = resid(n, x)
    g[:] = 2 * ((3 - 4 * x) * r[1:-1] - 2 * r[:-2] - r[2:])


def hessn(
    n: int, x: np.ndarray, nz: int, licn: int, hess: np.ndarray, irn: np.ndarray, icn: np.ndarray
) -> int:
    """The lower triangle of 2 J'J - 8 diag(r), a diagonal at a time."""
    main_diagonal = 2 * (3 - 4 * x) ** 2 - 8 * resid(n, x)[1:-1]
    main_diagonal[1:] += 8
    main_diagonal[:-1] += 2
    first = -4 * (3 - 4 * x[:-1]) - 2 * (3 - 4 * x[1:])
    second = np.full_like(x[2:], 4)
    nz = 0
    for distance, values in enumerate([main_diagonal, first, second]):
        entries = slice(nz, nz + values.size)
        nz += values.size
        icn[entries] = np.arange(1, values.size + 1)
        irn[entries] = icn[entries] + distance
        hess[entries] = values
    return nz


if __name__ == "__main__":
    main(single="--single" in sys.argv)
