sip_media = declare_dependency(
  link_with: static_library(
    'sip-media',
    'announcement-g711.c',
    'announcement.c',
    'sdp.c',
    'wav-resample.c',
    'wav.c',
    dependencies: [common, sofia],
  ),
  dependencies: [common, sofia, cc.find_library('m', required: false)],
)

executable(
  'autocall-sipd',
  'admit.c',
  'body.c',
  'cancel.c',
  'causes.c',
  'challenges.c',
  'deadlines.c',
  'headers.c',
  'main.c',
  'permits.c',
  'relay.c',
  'retarget.c',
  'routing.c',
  'screen.c',
  'server.c',
  'settings.c',
  dependencies: [bus_api, config, lifecycle, rules, sip_media],
  install: true,
)
