headers += files('../include/plan.inc', '../include/probe.inc')
sources += files(
  'colour.f',
  'colour_saturation.f',
  'colour_sweeps.f',
  'difference_gradients.f',
  'difference_quotients.f',
  'difference_steps.f',
  'difference_values.f',
)
