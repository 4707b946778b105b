sources += files('copy.f', 'finite.f', 'mcheps.f', 'uniform.f')
