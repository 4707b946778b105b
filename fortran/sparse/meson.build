sources += files('pattern.f', 'intake.f', 'product.f')
headers += files('../include/factor.inc')
