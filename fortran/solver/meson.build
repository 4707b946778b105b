foreach name : ['solver', 'operator', 'tuning', 'iteration', 'driver', 'krylov',
                'paper', 'robust', 'search', 'bounds', 'squares', 'claim', 'verdict']
  headers += files('../include' / name + '.inc')
endforeach
sources += files(
  'advance.f', 'driver.f',
  'iterate/start.f', 'iterate/accept.f', 'iterate/units.f', 'iterate/noise.f',
  'iterate/status.f',
  'operator/choice.f', 'operator/hessian.f', 'operator/requests.f', 'operator/direct.f',
  'operator/matrix.f', 'operator/iterative.f', 'operator/conjugate.f', 'operator/lbfgs.f',
  'operator/reuse.f', 'operator/proof.f',
  'model/model.f', 'model/cubic.f',
  'paper/paper.f', 'paper/rank.f', 'paper/termcd.f',
  'robust/robust.f', 'robust/shift.f', 'robust/blend.f', 'robust/gauge.f', 'robust/inexact.f',
  'robust/quasi_newton.f',
  'squares/squares.f', 'squares/damping.f', 'squares/bend.f', 'squares/metric.f', 'squares/rate.f',
  'search/search.f', 'search/backtrack.f', 'search/extend.f',
  'bounds/binding.f', 'bounds/edge.f', 'bounds/box.f', 'bounds/barrier.f',
  'claim/claim.f', 'claim/accuracy.f',
  'verdict/verdict.f', 'verdict/curvature.f', 'verdict/lines.f', 'verdict/errors.f',
  'verdict/compare.f', 'verdict/slopes.f', 'verdict/valley.f', 'verdict/decide.f',
  'verdict/horizon.f', 'verdict/corner.f', 'verdict/classify.f',
)
