modem_sources = files('backend.c', 'legs.c', 'modem.c', 'path-watch.c')
modem_sources += files(
  'at/at.c',
  'at/call-list.c',
  'at/calls.c',
  'at/causes.c',
  'at/channel-commands.c',
  'at/channel-data.c',
  'at/channel-replies.c',
  'at/channel.c',
  'at/fields.c',
  'at/lines.c',
  'at/pair.c',
  'at/parse.c',
  'at/passage.c',
  'at/serial.c',
  'at/setup.c',
  'at/ssac.c',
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
    'qmi/watch.c',
  )
endif
if mm.found()
  modem_sources += files(
    'auto.c',
    'mm/call.c',
    'mm/calls.c',
    'mm/commands.c',
    'mm/inspect.c',
    'mm/mm.c',
    'mm/objects.c',
    'mm/presence.c',
  )
endif

modem = declare_dependency(
  link_with: static_library('modem', modem_sources, dependencies: [common, mm, policy, qmi]),
  dependencies: [common, mm, policy, qmi],
)
