"""Images restored by smoothed total variation: ½‖Ku − seen‖² + weight·Σ√(|∇u|² + ε²).

K is the identity or a Gaussian blur. The pictures are scikit-image's.
"""

from pathlib import Path

import numpy as np
import skimage.data
import skimage.transform
from from_gradient import gradient_job
from job import Job
from scipy.ndimage import gaussian_filter

# picture, side, ε, noise, weight, and the blur's radius in pixels
_SETTINGS = {
    "denoise-256": ("camera", 256, 1e-2, 0.1, 0.1, 0),
    "denoise-256-sharp": ("camera", 256, 1e-3, 0.1, 0.1, 0),
    "denoise-512": ("camera", 512, 1e-2, 0.1, 0.1, 0),
    "deblur-256": ("camera", 256, 1e-2, 0.01, 0.002, 3),
    "denoise-coins": ("coins", 300, 3e-2, 0.2, 0.25, 0),
    "denoise-moon": ("moon", 128, 3e-4, 0.05, 0.04, 0),
    "deblur-coins": ("coins", 160, 3e-3, 0.03, 0.006, 2),
}
CASES = ("denoise-256", "denoise-256-sharp", "denoise-512", "deblur-256")
RELATIVES = tuple(case for case in _SETTINGS if case not in CASES)


def build(case: str, data: Path | None) -> Job:
    picture, side, smoothing, noise, weight, radius = _SETTINGS[case]
    clean = skimage.transform.resize(getattr(skimage.data, picture)(), (side, side))

    def blurred(u: np.ndarray) -> np.ndarray:
        return gaussian_filter(u, radius / 2, mode="constant", radius=radius) if radius else u

    seen = blurred(clean) + noise * np.random.default_rng(0).standard_normal(clean.shape)

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        u = x.reshape(side, side)
        down, right = np.diff(u, axis=0, append=u[-1:]), np.diff(u, axis=1, append=u[:, -1:])
        steepness = np.sqrt(down * down + right * right + smoothing**2)
        misfit, pull = blurred(u) - seen, weight / steepness
        gradient = blurred(misfit) - np.diff(pull * down, axis=0, prepend=0)
        gradient -= np.diff(pull * right, axis=1, prepend=0)
        return np.vdot(misfit, misfit) / 2 + weight * steepness.sum(), gradient.ravel()

    return gradient_job(both, seen.ravel())
