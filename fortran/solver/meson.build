foreach name : ['solver', 'operator', 'stopping', 'tuning', 'iteration', 'driver', 'krylov',
                'paper', 'robust', 'search', 'bounds', 'squares']
  headers += files('../include' / name + '.inc')
endforeach
sources += files(
  'advance.f', 'driver.f',
  'iterate/start.f', 'iterate/accept.f', 'iterate/units.f',
  'operator/choice.f', 'operator/hessian.f', 'operator/requests.f', 'operator/direct.f',
  'operator/matrix.f', 'operator/iterative.f', 'operator/conjugate.f', 'operator/lbfgs.f',
  'model/model.f', 'model/cubic.f',
  'paper/paper.f', 'paper/rank.f',
  'robust/robust.f', 'robust/shift.f', 'robust/blend.f', 'robust/gauge.f', 'robust/inexact.f',
  'squares/squares.f', 'squares/damping.f', 'squares/bend.f', 'squares/metric.f', 'squares/rate.f',
  'search/search.f', 'search/backtrack.f', 'search/extend.f', 'search/lengthen.f',
  'search/polish.f',
  'bounds/binding.f', 'bounds/edge.f', 'bounds/box.f', 'bounds/barrier.f',
)
subdir('stopping')
