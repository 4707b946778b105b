"""design.f, line by line. Reads nx, ny and λ:  echo 100 100 0.008 | python design.py [--single]

The loops over the grid have become array expressions, and the COMMON block an object. Indices in
irn and icn still count from 1.
"""

import sys

import numpy as np

from pystenmin.legacy import dfault, dush, tensd, tenss


def main(single: bool) -> None:
    real = np.float32 if single else np.float64
    maxn = 10000
    lirn = licn = 4 * maxn
    lwrk, liwrk = 7 * maxn, 2 * lirn + 12 * maxn + 2
    irn, icn, iwrk = np.zeros(lirn, int), np.zeros(licn, int), np.zeros(liwrk, int)
    x0, typx, xpls, gpls, htv = np.zeros((5, maxn), real)
    hess, wrk = np.zeros(licn, real), np.zeros(lwrk, real)

    words = input().split()
    nx, ny, multiplier = int(words[0]), int(words[1]), float(words[2])
    if min(nx, ny) < 1 or nx * ny > maxn:
        sys.exit(2)
    n = nx * ny
    grid = Grid(nx, ny, multiplier, real)
    grid.start(x0)
    nz = grid.pattrn(irn, icn)

    o = dfault(n, typx)
    o.ilim = 500
    o.gradtl = 1e-3 if single else 1e-5
    o.grdflg = 2

    # Each length is the least that the report allows. fpls and termcd come back on the result.
    result = (tenss if single else tensd)(
        n, x0, nz, irn, nz, icn, nz, grid.value, grid.grad, dush, typx,
        o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method, o.grdflg,
        o.hsnflg, o.ndigit, o.msg, xpls, None, gpls, hess, wrk, 7 * n, iwrk,
        2 * nz + 12 * n + 2, None, htv, o.inform,
    )  # fmt: skip
    if result.termcd != 1:
        sys.exit(1)


class Grid:
    """Arrays over the grid have the boundary included, and are indexed [j, i]."""

    def __init__(self, nx: int, ny: int, multiplier: float, real: type) -> None:
        self.nx, self.ny, self.multiplier = nx, ny, real(multiplier)
        self.hx, self.hy = real(1 / (nx + 1)), real(1 / (ny + 1))
        # The unknown at each grid point, or 0 on the boundary.
        self.node = np.pad(np.arange(1, nx * ny + 1).reshape(ny, nx), 1)

    def start(self, x: np.ndarray) -> None:
        """Minus the squared distance to the boundary."""
        i, j = np.arange(1, self.nx + 1), np.arange(1, self.ny + 1)
        across = self.hx * np.minimum(i, i[::-1]).astype(x.dtype)
        along = self.hy * np.minimum(j, j[::-1]).astype(x.dtype)
        x[: self.nx * self.ny] = -(np.minimum.outer(along, across).ravel() ** 2)

    def pattrn(self, irn: np.ndarray, icn: np.ndarray) -> int:
        """Each node with itself and the later nodes that share a triangle."""
        nz = 0
        for di, dj in [(0, 0), (1, 0), (-1, 1), (0, 1)]:
            other = np.roll(self.node, (-dj, -di), (0, 1))
            inside = (self.node > 0) & (other > 0)
            entries = slice(nz, nz + np.count_nonzero(inside))
            irn[entries], icn[entries] = other[inside], self.node[inside]
            nz = entries.stop
        return nz

    def triang(self, x: np.ndarray, side: int) -> tuple[np.ndarray, ...]:
        """The triangles with their legs towards side, +1 or -1.

        (dx, dy) is side times grad v, and weight is psi'(t)/t at t = |grad v|.
        """
        v = np.pad(x.reshape(self.ny, self.nx), 1)
        dx = (np.roll(v, -side, 1) - v) / self.hx
        dy = (np.roll(v, -side, 0) - v) / self.hy
        t = np.sqrt(dx**2 + dy**2)
        # The reciprocal shear moduli are 1 and 2. Between t1 and 2 t1 the materials mix, and
        # psi is linear.
        t1 = np.sqrt(self.multiplier)
        psi = np.select(
            [t <= t1, t < 2 * t1], [t**2, 2 * t1 * t - self.multiplier], t**2 / 2 + self.multiplier
        )
        weight = 2 * t1 / np.clip(t, t1, 2 * t1)
        return dx, dy, psi, weight

    def value(self, n: int, x: np.ndarray) -> float:
        """The sum is in double precision even when x is not."""
        total = sum(np.sum(self.triang(x, side)[2], dtype=float) / 2 for side in (-1, 1))
        return self.hx * self.hy * (total + np.sum(x, dtype=float))

    def grad(self, n: int, x: np.ndarray, g: np.ndarray) -> None:
        total = np.full(self.node.shape, self.hx * self.hy)
        for side in (-1, 1):
            dx, dy, _, weight = self.triang(x, side)
            gx = weight * dx * self.hy / 2
            gy = weight * dy * self.hx / 2
            total += np.roll(gx, side, 1) + np.roll(gy, side, 0) - (gx + gy)
        g[:] = total[1:-1, 1:-1].ravel()


if __name__ == "__main__":
    main(single="--single" in sys.argv)
