simulator = declare_dependency(
  link_with: static_library(
    'simulator',
    'language.c',
    'log.c',
    'modem.c',
    'network.c',
    'pty.c',
    'qmi/front.c',
    'qmi/message.c',
    'qmi/status.c',
    'qmi/voice.c',
    'rules.c',
    dependencies: common,
  ),
  dependencies: common,
)

autocall_sim = executable(
  'autocall-sim',
  'command-modem.c',
  'console.c',
  'main.c',
  dependencies: simulator,
  install: true,
)
