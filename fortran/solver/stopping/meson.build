sources += files(
  'status.f', 'stopping.f', 'minimum.f', 'progress.f', 'failure.f', 'escape.f', 'curvature.f',
  'termcd.f', 'noise.f', 'sizes.f', 'horizon.f', 'bear_out.f', 'seek.f', 'corner.f',
)
