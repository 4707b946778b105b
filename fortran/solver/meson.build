foreach name : ['solver', 'operator', 'stopping', 'tuning', 'pending', 'iteration']
  headers += files('../include' / name + '.inc')
endforeach
sources += files(
  'machine/advance.f', 'machine/phases.f', 'machine/start.f', 'machine/accept.f',
  'machine/hessian.f', 'machine/vectors.f',
  'operator/requests.f', 'operator/direct.f',
  'model/model.f', 'model/cubic.f',
  'search/search.f',
  'paper/paper.f', 'paper/rank.f',
  'robust/robust.f', 'robust/shift.f', 'robust/extend.f', 'robust/lengthen.f', 'robust/polish.f',
  'robust/blend.f', 'robust/gauge.f',
)
subdir('stopping')
