common = declare_dependency(
  link_with: static_library(
    'common',
    'await.c',
    'terminal.c',
    'text.c',
    include_directories: root_include,
    dependencies: gio,
  ),
  include_directories: root_include,
  dependencies: gio,
)
