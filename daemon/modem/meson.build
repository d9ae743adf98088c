modem_sources = files('backend.c', 'legs.c', 'modem.c', 'path-watch.c')
modem_sources += files(
  'at/serial.c',
)
if qmi.found()
  modem_sources += files(
    'qmi/device.c',
    'qmi/dials.c',
    'qmi/link.c',
    'qmi/network.c',
    'qmi/parse.c',
    'qmi/qmi.c',
    'qmi/reason.c',
    'qmi/tones.c',
    'qmi/voice.c',
  )
endif

modem = declare_dependency(
  link_with: static_library('modem', modem_sources, dependencies: [common, qmi]),
  dependencies: [common, qmi],
)
