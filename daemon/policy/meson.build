policy = declare_dependency(
  link_with: static_library(
    'policy',
    'cause.c',
    'dial-string.c',
    'emergency.c',
    'identity.c',
    'ledger.c',
    'number.c',
    'schedule.c',
    'ssac.c',
    dependencies: common,
  ),
  dependencies: common,
)
