headers += files('../include/solver.inc')
