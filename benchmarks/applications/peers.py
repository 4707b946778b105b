"""The short solvers that people write for sums of terms: JAX for the blocks, CHOLMOD for steps."""

import contextlib
from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
import scipy.sparse
from job import Job, Watch
from sksparse.cholmod import CholmodNotPositiveDefiniteError, analyze


class _Stencil:
    """A job's terms as functions of its free variables."""

    def __init__(self, job: Job, index: np.ndarray) -> None:
        self._x0, self._index = job.x0, index
        self.free = np.flatnonzero(np.ones(job.x0.size) if job.held is None else ~job.held)
        self.start = job.x0.ravel()[self.free]
        number = np.full(job.x0.size, -1)
        number[self.free] = np.arange(self.free.size)
        self.columns = number.reshape(job.x0.shape)[index].reshape(len(index), -1)

    def over_terms(self, function: Callable, data: tuple) -> Callable:
        def batched(x: jax.Array) -> jax.Array:
            whole = jnp.asarray(self._x0.ravel()).at[self.free].set(x).reshape(self._x0.shape)
            return jax.vmap(function)(whole[self._index], *data)

        return batched

    def assembler(self, rows: np.ndarray, cols: np.ndarray, height: int) -> Callable:
        rows, cols = (each.ravel() for each in np.broadcast_arrays(rows, cols))
        kept = (rows >= 0) & (cols >= 0)
        places, shape = (rows[kept], cols[kept]), (height, self.free.size)
        return lambda blocks: scipy.sparse.csc_matrix((np.ravel(blocks)[kept], places), shape)


def levenberg_marquardt(
    job: Job, function: Callable, index: np.ndarray, data: tuple, damping: float, watch: Watch
) -> float:
    """Marquardt's scaling, with the damping moved by factors of ten."""
    stencil = _Stencil(job, index)
    compiled = jax.jit(stencil.over_terms(function, data))
    blocks = jax.jit(stencil.over_terms(jax.jacfwd(function), data))
    x = stencil.start
    r = np.ravel(compiled(x))
    rows = np.arange(r.size).reshape(len(index), -1, 1)
    assemble = stencil.assembler(rows, stencil.columns[:, None], r.size)
    while True:
        jacobian, f = assemble(blocks(x)), r @ r / 2
        normal, gradient = (jacobian.T @ jacobian).tocsc(), jacobian.T @ r
        factor, diagonal = analyze(normal), scipy.sparse.diags(normal.diagonal())
        while True:
            with contextlib.suppress(CholmodNotPositiveDefiniteError):
                factor.cholesky_inplace((normal + damping * diagonal).tocsc())
                trial = x - factor(gradient)
                r = np.ravel(compiled(trial))
                if r @ r / 2 <= f:
                    break
            damping *= 10
            if damping > 1e10:
                return f
        x, damping, lower = trial, max(damping / 10, 1e-14), r @ r / 2
        watch(lower)
        if f - lower <= 1e-10 * f:
            return lower


def projected_newton(
    job: Job, function: Callable, index: np.ndarray, data: tuple, watch: Watch
) -> float:
    """Newton's method on blocks with their eigenvalues raised to 1e-9, halving failed steps."""
    stencil = _Stencil(job, index)
    terms, columns = stencil.over_terms(function, data), stencil.columns
    both = jax.jit(jax.value_and_grad(lambda x: terms(x).sum()))
    blocks = jax.jit(stencil.over_terms(jax.hessian(function), data))
    assemble = stencil.assembler(columns[:, :, None], columns[:, None], stencil.free.size)
    x, factor = stencil.start, None
    f, g = map(np.asarray, both(x))
    while True:
        values, vectors = np.linalg.eigh(np.reshape(blocks(x), (*columns.shape, -1)))
        matrix = assemble(vectors * np.maximum(values, 1e-9)[:, None] @ vectors.swapaxes(1, 2))
        factor = factor or analyze(matrix)
        factor.cholesky_inplace(matrix)
        step = -factor(g)
        if -g @ step <= 1e-13 * abs(f):
            return float(f)
        for _ in range(50):
            new_f, new_g = map(np.asarray, both(x + step))
            if new_f <= f + 1e-4 * (g @ step):
                break
            step /= 2
        else:
            return float(f)
        x, f, g = x + step, new_f, new_g
        watch(float(f))
