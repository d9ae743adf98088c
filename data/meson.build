custom_target(
  'barred.wav',
  output: 'barred.wav',
  command: [find_program('make-announcement.py'), '@OUTPUT@'],
  build_by_default: true,
  install: true,
  install_dir: get_option('datadir') / 'autocalld',
)
