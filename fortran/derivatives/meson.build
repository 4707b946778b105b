headers += files('../include/check.inc', '../include/plan.inc', '../include/probe.inc')
sources += files(
  'check_derivatives.f',
  'check_faults.f',
  'check_rows.f',
  'check_slopes.f',
  'check_stencil.f',
  'colour.f',
  'colour_saturation.f',
  'colour_sweeps.f',
  'decode_groups.f',
  'difference_gradients.f',
  'difference_lanes.f',
  'difference_quotients.f',
  'difference_steps.f',
  'difference_values.f',
  'extrapolate.f',
)
