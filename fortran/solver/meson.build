headers += files('../include/solver.inc', '../include/iteration.inc')
sources += files(
  'advance.f', 'cubic.f', 'hessian.f', 'iterate.f', 'model.f', 'paper.f', 'rank.f', 'search.f',
  'start.f', 'vectors.f', 'verdict.f',
)
