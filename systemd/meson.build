# systemd looks under lib/ on every architecture, in /usr and in /usr/local alike.
configure_file(
  input: 'autocalld.service.in',
  output: 'autocalld.service',
  configuration: {'daemon_dir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system',
)

install_data('autocalld.sysusers', rename: 'autocalld.conf', install_dir: 'lib/sysusers.d')
