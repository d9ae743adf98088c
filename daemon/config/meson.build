config = declare_dependency(
  link_with: static_library(
    'config',
    'config.c',
    'conflicts.c',
    'ini.c',
    'keys.c',
    'replace.c',
    'values.c',
    dependencies: policy,
  ),
  dependencies: policy,
)

# Packaging copies it to /etc; an upgrade from source must not overwrite the user's file.
install_data('autocalld.conf', install_dir: get_option('datadir') / 'autocalld')
