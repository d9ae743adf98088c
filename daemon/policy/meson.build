policy = declare_dependency(
  link_with: static_library(
    'policy',
    'cause.c',
    'schedule.c',
    dependencies: common,
  ),
  dependencies: common,
)
