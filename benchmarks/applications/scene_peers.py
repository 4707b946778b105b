"""Ceres and GTSAM on recorded scenes. Each builds its problem, and returns the solve.

The solve returns the last f and the number of steps that were accepted.
"""

from collections.abc import Callable

import numpy as np
from scene_files import Bundle, Graph
from scipy.spatial.transform import Rotation

Solve = Callable[[], tuple[float, int]]


def ceres(scene: Bundle, limit: float) -> Solve:
    """With COLMAP's compiled cost. That drops a point behind its camera, so f is a little lower."""
    import pyceres
    import pycolmap

    model, images = _reconstruction(scene), pycolmap.BundleAdjustmentConfig()
    for number in range(len(scene.cameras)):
        images.add_image(number)
    refine = pycolmap.BundleAdjustmentOptions()
    refine.refine_focal_length = refine.refine_extra_params = scene.lens is None
    refine.ceres.loss_function_type = "TRIVIAL"
    adjuster = pycolmap.create_default_ceres_bundle_adjuster(refine, images, model)

    options = pyceres.SolverOptions()
    options.linear_solver_type = pyceres.LinearSolverType.SPARSE_SCHUR
    options.num_threads, options.max_num_iterations = 1, 1000
    options.max_solver_time_in_seconds = limit

    def solve(model=model) -> tuple[float, int]:  # the problem points into the model
        summary = pyceres.SolverSummary()
        pyceres.solve(options, adjuster.problem, summary)
        return summary.final_cost, summary.num_successful_steps

    return solve


def _reconstruction(scene: Bundle):
    import pycolmap

    # COLMAP's cameras look along +z, and BAL's along -z: half a turn about x.
    signs = np.array([1, -1, -1] if scene.lens is None else [1, 1, 1])
    model, tracks = pycolmap.Reconstruction(), [pycolmap.Track() for _ in scene.points]
    for number, camera in enumerate(scene.cameras):
        kind, lens = "PINHOLE", scene.lens
        if lens is None:
            kind, lens = "RADIAL", [camera[6], 0, 0, *camera[7:]]
        model.add_camera_with_trivial_rig(
            pycolmap.Camera(model=kind, width=1, height=1, params=lens, camera_id=number)
        )
        (views,) = np.nonzero(scene.camera_of == number)
        pixels = signs[:2] * scene.pixels[views]
        turn = signs[:, None] * Rotation.from_rotvec(camera[:3]).as_matrix()
        model.add_image_with_trivial_frame(
            pycolmap.Image(name=f"{number}", keypoints=pixels, camera_id=number, image_id=number),
            pycolmap.Rigid3d(pycolmap.Rotation3d(turn), signs * camera[3:6]),
        )
        for place, point in enumerate(scene.point_of[views]):
            tracks[point].add_element(number, place)
    for point, track in zip(scene.points, tracks, strict=True):
        model.add_point3D(point, track)
    return model


def gtsam(scene: Graph, limit: float) -> Solve:
    """Levenberg–Marquardt to a relative fall of 1e-8, or its 100 iterations. It has no limit."""
    import gtsam

    def pose(row: np.ndarray):
        return gtsam.Pose3(gtsam.Rot3(Rotation.from_quat(row[3:]).as_matrix()), row[:3])

    factors, start = gtsam.NonlinearFactorGraph(), gtsam.Values()
    turn_first = np.ix_(*[[3, 4, 5, 0, 1, 2]] * 2)
    for ends, measured, information in zip(*scene[1:], strict=True):
        noise = gtsam.noiseModel.Gaussian.Information(information[turn_first])
        factors.add(gtsam.BetweenFactorPose3(*ends.tolist(), pose(measured), noise))
    for number, row in enumerate(scene.poses):
        start.insert(number, pose(row))
    tight = gtsam.noiseModel.Isotropic.Sigma(6, 1e-4)
    factors.add(gtsam.PriorFactorPose3(0, start.atPose3(0), tight))
    options = gtsam.LevenbergMarquardtParams()
    options.setRelativeErrorTol(1e-8)
    optimizer = gtsam.LevenbergMarquardtOptimizer(factors, start, options)

    def solve() -> tuple[float, int]:
        optimizer.optimize()
        return optimizer.error(), optimizer.iterations()

    return solve
