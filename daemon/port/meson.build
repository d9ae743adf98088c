port = declare_dependency(
  link_with: static_library(
    'port',
    'calls.c',
    'commands.c',
    'dial.c',
    'editor.c',
    'endpoint.c',
    'parse.c',
    'port.c',
    'profile.c',
    'pty.c',
    'relay.c',
    'rings.c',
    dependencies: [gate, modem],
  ),
  dependencies: [gate, modem],
)
