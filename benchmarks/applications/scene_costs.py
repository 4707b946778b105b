"""The costs of recorded scenes, as ``Squares`` in JAX."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
import scipy.sparse
from job import Job, rows_held
from scene_files import Bundle, Graph
from scipy.spatial.transform import Rotation

import pystenmin

_SMALL = 1e-8  # a squared angle below which series take the place of 0 / 0


def job(scene: Bundle | Graph) -> Job:
    """A bundle is left free to move, and a graph has its first pose held."""
    if isinstance(scene, Bundle):
        term, index, x0 = _bundle(scene)
        return Job(pystenmin.Squares(term, index, scene.pixels), x0)
    x0 = np.c_[scene.poses[:, :3], Rotation.from_quat(scene.poses[:, 3:]).as_rotvec()]
    roots = np.linalg.cholesky(scene.information).swapaxes(1, 2)
    return Job(pystenmin.Squares(_edge, scene.edges, scene.measured, roots), x0, rows_held(x0, 0))


def bundle_residuals(scene: Bundle) -> tuple[Callable, np.ndarray, scipy.sparse.csr_array]:
    """The residuals of a flat x, the start, and the pattern of the Jacobian."""
    term, index, x0 = _bundle(scene)
    compiled = jax.jit(lambda x: jax.vmap(term)(x.reshape(-1, 3)[index], scene.pixels).ravel())
    columns = np.arange(x0.size).reshape(-1, 3)[index.repeat(2, axis=0)].reshape(2 * len(index), -1)
    starts = np.arange(0, columns.size + 1, columns.shape[1])
    pattern = scipy.sparse.csr_array((np.ones(columns.size), columns.ravel(), starts))
    return lambda x: np.array(compiled(x)), x0.ravel(), pattern


def _bundle(scene: Bundle) -> tuple[Callable, np.ndarray, np.ndarray]:
    """x has two or three rows for each camera, and then one for each point."""

    def reprojection(rows, pixel):
        turn, shift, point = rows[0], rows[1], rows[-1]
        angle = jnp.sqrt(turn @ turn + 1e-30)
        axis = turn / angle
        along = (axis @ point) * axis
        across = jnp.cos(angle) * (point - along) + jnp.sin(angle) * jnp.cross(axis, point)
        ahead = shift + along + across
        ray = ahead[:2] / ahead[2]
        if scene.lens is not None:
            return scene.lens[:2] * ray + scene.lens[2:] - pixel
        (focal, k1, k2), square = rows[2], ray @ ray
        return -focal * (1 + k1 * square + k2 * square**2) * ray - pixel

    rigs = scene.cameras.reshape(-1, 3)
    of_camera = np.arange(len(rigs)).reshape(len(scene.cameras), -1)[scene.camera_of]
    index = np.c_[of_camera, len(rigs) + scene.point_of]
    return reprojection, index, np.r_[rigs, scene.points]


def _edge(ends, measured, root):
    """The whitened logarithm on SE(3) of what the measurement leaves over, as GTSAM has it."""
    start, end = ((pose[:3], _quaternion(pose[3:])) for pose in ends)
    shift, turn = _seen_from((measured[:3], measured[3:]), _seen_from(start, end))
    axis, cos = jnp.where(turn[3] < 0, -turn[:3], turn[:3]), abs(turn[3])
    near = axis @ axis < _SMALL
    sin = jnp.sqrt(jnp.where(near, 1, axis @ axis))
    half = jnp.arctan2(sin, cos)
    vector = 2 * jnp.where(near, 1 + axis @ axis / 6, half / sin) * axis
    once = jnp.cross(vector, shift)
    weight = jnp.where(near, 1 / 12, (1 - half * cos / sin) / (2 * half) ** 2)
    return root @ jnp.concatenate([shift - once / 2 + weight * jnp.cross(vector, once), vector])


def _quaternion(vector):
    square = vector @ vector
    near = square < _SMALL
    angle = jnp.sqrt(jnp.where(near, 1, square))
    sinc = jnp.where(near, 1 / 2 - square / 48, jnp.sin(angle / 2) / angle)
    return jnp.append(sinc * vector, jnp.where(near, 1 - square / 8, jnp.cos(angle / 2)))


def _seen_from(frame, pose):
    """Each is a position and a quaternion."""
    back, cos = -frame[1][:3], frame[1][3]
    offset, axis = pose[0] - frame[0], pose[1][:3]
    twice = 2 * jnp.cross(back, offset)
    turned = cos * axis + pose[1][3] * back + jnp.cross(back, axis)
    position = offset + cos * twice + jnp.cross(back, twice)
    return position, jnp.append(turned, cos * pose[1][3] - back @ axis)
