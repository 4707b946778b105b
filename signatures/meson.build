# One extension module per precision, from the same signatures.
numpy_paths = run_command(py, '-c',
  'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true).stdout().strip().splitlines()
numpy_flags = ['-I' + numpy_paths[0], '-I' + numpy_paths[1],
               '-DNPY_NO_DEPRECATED_API=NPY_1_9_API_VERSION']
f2py_runtime = static_library('f2py_runtime',
  custom_target(output: 'fortranobject.c', command: [
    py, '-c', 'import shutil, sys; shutil.copyfile(*sys.argv[1:])',
    numpy_paths[1] / 'fortranobject.c', '@OUTPUT@']),
  c_args: numpy_flags,
  dependencies: py.dependency(),
  override_options: ['werror=false'],
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

scipy_blas = static_library('scipy_blas', '../fortran/blas/scipy_blas.c',
  dependencies: py.dependency(),
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

signatures = files('pattern.pyf', 'sparse.pyf', 'derivatives.pyf', 'solver.pyf', 'legacy.pyf',
                   'blocks.pyf')
signatures += files('extrapolate.pyf')
signatures += files('jacobian.pyf')
# Both modules hold the same Fortran names, so neither may export them.
hide_fortran = fc.get_supported_link_arguments('-Wl,--exclude-libs,ALL')

foreach precision : ['double', 'single']
  wrapper = custom_target(
    input: precision + '.pyf',
    output: '_' + precision + 'module.c',
    command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--lower', '--skip-empty-wrappers',
              '--f2cmap', files(precision + '.f2cmap'), '--build-dir', '@OUTDIR@'],
    depend_files: signatures,
  )
  py.extension_module('_' + precision, wrapper,
    c_args: numpy_flags,
    # SciPy's BLAS comes first, to take the place of the library's own door to a BLAS.
    link_with: [scipy_blas, libraries[precision], f2py_runtime],
    link_args: hide_fortran,
    link_language: 'fortran',
    override_options: ['werror=false'],
    install: true,
    subdir: 'pystenmin/_core',
  )
endforeach

# What a host may know of the core's state, for Python.
interface = []
foreach name : ['codes', 'jacobian', 'factor', 'probe', 'solver', 'host']
  interface += files('../fortran/include' / name + '.inc')
endforeach
custom_target(
  input: interface,
  output: 'constants.py',
  command: [py, files('../tools/make_constants.py'), '@OUTPUT@', '@INPUT@'],
  install: true,
  install_dir: py.get_install_dir() / 'pystenmin/_core',
  install_tag: 'python-runtime',
)
