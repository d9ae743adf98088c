interface_xml = files('org.autocalld1.xml')
gdbus_codegen = find_program('gdbus-codegen')

interface_info = []
foreach part : [['h', '--interface-info-header'], ['c', '--interface-info-body']]
  interface_info += custom_target(
    input: [interface_xml, 'object-manager.xml'],
    output: 'interfaces.' + part[0],
    command: [
      gdbus_codegen, part[1],
      '--interface-prefix', 'org.autocalld1.',
      '--c-namespace', 'Acd',
      '--output', '@OUTPUT@',
      '@INPUT@',
    ],
  )
endforeach

bus_api = declare_dependency(
  link_with: static_library(
    'bus-api',
    'error.c',
    interface_info,
    dependencies: common,
    # Generated code puts string literals in non-const fields.
    c_args: '-Wno-write-strings',
  ),
  sources: interface_info[0],
  dependencies: common,
)

install_data(interface_xml, install_dir: get_option('datadir') / 'dbus-1/interfaces')
install_data('org.autocalld1.conf', install_dir: get_option('datadir') / 'dbus-1/system.d')
configure_file(
  input: 'org.autocalld1.service.in',
  output: 'org.autocalld1.service',
  configuration: {'daemon_dir': get_option('prefix') / get_option('bindir')},
  install_dir: get_option('datadir') / 'dbus-1/system-services',
)
if polkit
  install_data('org.autocalld1.policy', install_dir: get_option('datadir') / 'polkit-1/actions')
  install_data('org.autocalld1.rules', install_dir: get_option('datadir') / 'polkit-1/rules.d')
  install_data('05-autocalld-modemmanager.rules', install_dir: get_option('datadir') / 'polkit-1/rules.d')
endif
