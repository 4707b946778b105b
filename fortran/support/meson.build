sources += files('copy.f', 'mcheps.f')
