headers += files('../include/factor.inc')
