headers += files('../include/solver.inc', '../include/iteration.inc')
sources += files(
  'advance.f', 'start.f', 'iterate.f', 'hessian.f', 'verdict.f', 'vectors.f',
  'model.f', 'cubic.f', 'search.f',
  'paper.f', 'rank.f',
  'robust.f', 'shift.f', 'extend.f', 'lengthen.f', 'polish.f',
  'stopping.f', 'failure.f', 'noise.f', 'escape.f',
)
