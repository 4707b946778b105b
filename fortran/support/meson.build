sources += files('blocks.f', 'clamp.f', 'copy.f', 'finite.f', 'mcheps.f', 'uniform.f',
                 'vectors.f')
