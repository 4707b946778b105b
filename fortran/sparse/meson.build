sources += files('pattern.f', 'intake.f', 'product.f')
# The analysis
sources += files('analyse.f', 'graph.f', 'twins.f', 'ordering.f', 'mindegree.f', 'hubs.f', 'dissect.f',
                 'multilevel.f', 'separator.f', 'etree.f', 'amalgamate.f', 'symbolic.f')
# The factorization
sources += files('factor.f', 'band.f', 'columns.f', 'equilibrate.f', 'pieces.f', 'multifrontal.f',
                 'assemble.f', 'panel.f', 'quartet.f', 'pivoting.f', 'nullity.f', 'halted.f')
# Its uses
sources += files('solve.f', 'substitute.f', 'refine.f', 'diagonal.f', 'inverse.f', 'takahashi.f')
headers += files('../include/factor.inc', '../include/analysis.inc', '../include/planning.inc',
                 '../include/quotient.inc', '../include/dissection.inc', '../include/fronts.inc')
