rules = declare_dependency(
  link_with: static_library(
    'rules',
    'reloader.c',
    'rule-file.c',
    'rule-read.c',
    'rule-version.c',
    'rule-watch.c',
    'user-rules.c',
    dependencies: policy,
  ),
  dependencies: policy,
)
