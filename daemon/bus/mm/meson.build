if not mm.found()
  mm_api = declare_dependency(sources: files('left-out.c'))
  subdir_done()
endif

mm_api_info = []
foreach part : [['h', '--interface-info-header'], ['c', '--interface-info-body']]
  mm_api_info += custom_target(
    input: meson.project_source_root() / 'dbus/modemmanager.xml',
    output: 'interfaces.' + part[0],
    command: [
      gdbus_codegen, part[1],
      '--interface-prefix', 'org.freedesktop.ModemManager1.',
      '--c-namespace', 'AcdMmApi',
      '--output', '@OUTPUT@',
      '@INPUT@',
    ],
  )
endforeach

mm_api = declare_dependency(
  sources: [
    files('api.c', 'call.c', 'left-out.c', 'list.c', 'modem.c', 'name.c', 'seat.c', 'start.c'),
    mm_api_info[0],
  ],
  link_with: static_library('mm-api-info', mm_api_info, dependencies: gio, c_args: '-Wno-write-strings'),
  # For the enumerations alone.
  dependencies: mm.partial_dependency(compile_args: true, includes: true),
)
