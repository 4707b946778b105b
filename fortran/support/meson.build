sources += files('mcheps.f')
