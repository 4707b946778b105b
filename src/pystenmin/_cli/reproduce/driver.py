"""A driver that gives a test problem to TENSD, and reads the figures that it prints."""

import io
import re
import time
from typing import Any, NamedTuple

import numpy as np

from ... import legacy
from ...problems import Problem


class Run(NamedTuple):
    termcd: int
    claimed: bool  # whether PROBABLY SOLUTION was printed
    stepmx: float
    first_f: float
    first_gradient: float
    f: float
    gradient: float
    iterations: int
    values: int
    gradients: int
    hessians: int
    x: np.ndarray
    seconds: float


def run_tensd(problem: Problem, x0: np.ndarray, **options: Any) -> Run:
    """Run with ILIM and GRADTL as both of the report's examples set them, and these options."""
    n, pattern = problem.n, problem.hess_sparsity.tocoo()
    lower = pattern.row >= pattern.col
    irn, icn = pattern.row[lower] + 1, pattern.col[lower] + 1
    nz = irn.size
    lwrk, liwrk = 7 * n, 2 * nz + 12 * n + 2
    typx, xpls, gpls, htv = np.zeros((4, n))

    def ugr(n: int, x: np.ndarray, g: np.ndarray) -> None:
        g[:] = problem.jac(x)

    def ush(n: int, x: np.ndarray, nz: int, licn: int, hess: np.ndarray, *_: np.ndarray) -> int:
        # Every Hessian of a problem is stored on its pattern, so irn and icn stay as they are.
        hess[:] = problem.hess(x).data[lower]
        return licn

    printed, start = io.StringIO(), time.process_time()
    out = legacy.tensd(
        n, x0, nz, irn, nz, icn, nz, lambda n, x: problem.fun(x), ugr, ush, typx,
        xpls=xpls, fpls=None, gpls=gpls, hess=np.zeros(nz), wrk=np.zeros(lwrk), lwrk=lwrk,
        iwrk=np.zeros(liwrk, np.int32), liwrk=liwrk, termcd=None, htv=htv,
        **{**legacy.dfault(n, typx), "ilim": 500, "gradtl": 1e-5, "ipr": printed, **options},
    )  # fmt: skip
    seconds, text = time.process_time() - start, printed.getvalue()

    def after(label: str) -> list[str]:
        return re.findall(rf"{re.escape(label)}(?:\s|=|RESULT)+(\S+)", text)

    f, gradient = after("FUNCTION AT X(K)"), after("SCALED GRADIENT AT X(K)")
    return Run(
        termcd=out.termcd,
        claimed="PROBABLY SOLUTION" in text,
        stepmx=float(after("MAXIMUM STEP SIZE")[0]),
        first_f=float(f[0]),
        first_gradient=float(gradient[0]),
        f=float(f[-1]),
        gradient=float(gradient[-1]),
        iterations=int(after("ITERATION K")[-1]),
        values=int(after("FUNCTION EVALUATIONS")[0]),
        gradients=int(after("GRADIENT EVALUATIONS")[0]),
        hessians=int(after("HESSIAN EVALUATIONS")[0]),
        x=xpls,
        seconds=seconds,
    )
