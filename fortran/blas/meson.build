sources += files('gemm.f', 'plain.f')

# What a driver may expect to find: each in a file of its own, so that it may define any of them.
spare_sources = files(
  'plain.f', 'spare/gemm.f', 'spare/stride.f',
  'spare/asum.f', 'spare/axpy.f', 'spare/copy.f', 'spare/dot.f', 'spare/iamax.f', 'spare/nrm2.f',
  'spare/rot.f', 'spare/rotg.f', 'spare/scal.f', 'spare/swap.f',
  'spare/d1mach.f', 'spare/i1mach.f', 'spare/r1mach.f',
)
