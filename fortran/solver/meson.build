foreach name : ['solver', 'operator', 'stopping', 'tuning', 'iteration', 'krylov',
                'bounds']
  headers += files('../include' / name + '.inc')
endforeach
sources += files(
  'machine/advance.f', 'machine/phases.f', 'machine/start.f', 'machine/accept.f',
  'machine/hessian.f',
  'operator/requests.f', 'operator/direct.f', 'operator/matrix.f',
  'operator/iterative.f', 'operator/conjugate.f', 'operator/pairs.f',
  'model/model.f', 'model/cubic.f',
  'search/search.f',
  'bounds/binding.f', 'bounds/box.f', 'bounds/barrier.f', 'bounds/corner.f',
  'paper/paper.f', 'paper/rank.f',
  'robust/robust.f', 'robust/shift.f', 'robust/extend.f', 'robust/lengthen.f', 'robust/polish.f',
  'robust/blend.f', 'robust/gauge.f', 'robust/choice.f', 'robust/inexact.f',
)
subdir('stopping')
