# Each folder adds its files to `sources` and its include files to `headers`.
# Calls and includes go only to folders earlier in this list.
headers = files('include/codes.inc')
units = []
foreach folder : ['support', 'blas', 'sparse', 'derivatives', 'solver', 'api']
  sources = []
  subdir(folder)
  foreach source : sources
    units += [[source, headers]]
  endforeach
endforeach

preprocessor = files('../tools/tosngl_todble.py')
preprocessor_source = files('../src/pystenmin/_cli/preprocess.py')

# The Python package carries the libraries too, for `pystenmin run` and `pystenmin config`.
library_dir = get_option('python') ? py.get_install_dir() / 'pystenmin/lib' : get_option('libdir')

libraries = {}
foreach precision : ['double', 'single']
  convert = [py, preprocessor, '--' + precision, '-I', meson.current_source_dir() / 'include',
             '@INPUT@', '-o', '@OUTPUT@']
  generated = []
  foreach unit : units
    generated += custom_target(
      input: unit[0],
      output: '@BASENAME@_' + precision + '.f',
      command: convert,
      # The compiler does not report INCLUDE dependencies, so they hang on this step.
      depend_files: unit[1] + preprocessor_source,
    )
  endforeach
  libraries += {precision: static_library('stenmin_' + precision, generated,
    include_directories: 'include',
    fortran_args: fortran_flags,
    pic: true,
    install: true,
    install_dir: library_dir,
  )}

  generated = []
  foreach source : spare_sources
    generated += custom_target(
      input: source,
      output: 'spare_@BASENAME@_' + precision + '.f',
      command: convert,
      depend_files: preprocessor_source,
    )
  endforeach
  static_library('stenmin_blas_' + precision, generated,
    fortran_args: fortran_flags,
    pic: true,
    install: true,
    install_dir: library_dir,
  )
endforeach
