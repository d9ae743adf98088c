# systemd looks under lib/ on every architecture, in /usr and in /usr/local alike.
configure_file(
  input: 'autocalld.service.in',
  output: 'autocalld.service',
  configuration: {'daemon_dir': get_option('prefix') / get_option('bindir')},
  install_dir: 'lib/systemd/system',
)

install_data('autocalld.sysusers', rename: 'autocalld.conf', install_dir: 'lib/sysusers.d')
install_data('../data/autocalld.catalog', install_dir: 'lib/systemd/catalog')

if sofia.found()
  configure_file(
    input: 'autocall-sipd.service.in',
    output: 'autocall-sipd.service',
    configuration: {'daemon_dir': get_option('prefix') / get_option('bindir')},
    install_dir: 'lib/systemd/system',
  )
  install_data('autocall-sipd.sysusers', rename: 'autocall-sipd.conf', install_dir: 'lib/sysusers.d')
  install_data('autocall-sipd.preset', rename: '80-autocall-sipd.preset', install_dir: 'lib/systemd/system-preset')
endif
