subdir('gate')
subdir('port')
subdir('bus/mm')

# What both daemons do: start, log, reload, and report to the service manager.
lifecycle = declare_dependency(
  link_with: static_library(
    'lifecycle',
    'log-line.c',
    'log-writer.c',
    'program.c',
    'reload.c',
    'supervisor.c',
    dependencies: [config, libsystemd],
  ),
  dependencies: [config, libsystemd],
)

bus_rota = files('bus/envelope.c', 'bus/rota.c')

autocalld = executable(
  'autocalld',
  bus_rota,
  'bus/authority.c',
  'bus/calls.c',
  'bus/connect.c',
  'bus/counters.c',
  'bus/dispatch.c',
  'bus/history.c',
  'bus/intake.c',
  'bus/link.c',
  'bus/manager-barring.c',
  'bus/manager-dial.c',
  'bus/manager-records.c',
  'bus/manager-reload.c',
  'bus/manager-settings.c',
  'bus/manager-ssac.c',
  'bus/manager.c',
  'bus/marshal.c',
  'bus/peers.c',
  'bus/permits.c',
  'bus/tree.c',
  'clock.c',
  'log.c',
  'main.c',
  'service.c',
  dependencies: [gate, lifecycle, mm_api, modem, port],
  install: true,
)
