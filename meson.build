project('pystenmin', 'c', 'fortran',
  version: '1.0.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'warning_level=1'],
)

fs = import('fs')
fc = meson.get_compiler('fortran')
py = import('python').find_installation(pure: false)

# -frecursive keeps every local variable on the stack, which threads rely on.
fortran_flags = fc.get_supported_arguments('-frecursive', '-fimplicit-none')
# Lets the compiler inline a small routine into the loops of its own file.
fortran_flags += fc.get_supported_arguments('-fno-semantic-interposition')
# This honours SIMD directives, and links no OpenMP library.
fortran_flags += fc.get_supported_arguments('-fopenmp-simd')
# Intel's compilers assume by default that sums may be reordered and that there is no NaN.
if fc.get_id() in ['intel', 'intel-llvm']
  fortran_flags += ['-fp-model=precise', '-recursive']
elif fc.get_id() in ['intel-cl', 'intel-llvm-cl']
  fortran_flags += ['/fp:precise', '/recursive']
endif
if get_option('checked')
  fortran_flags += ['-fcheck=all', '-finit-real=snan', '-finit-integer=-999999999', '-g']
endif
if get_option('werror')
  # An include file defines more names than one routine uses, exact tests for zero are meant, and
  # Fortran 77 cannot declare that a function has no side effects.
  fortran_flags += ['-Wall', '-Wextra', '-Wno-unused-parameter', '-Wno-compare-reals',
                    '-Wno-function-elimination']
endif

subdir('fortran')
if get_option('python')
  subdir('signatures')
  install_subdir('src/pystenmin', install_dir: py.get_install_dir(),
                 exclude_directories: ['__pycache__'])
endif
