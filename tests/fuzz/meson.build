fuzz_sources = files('at-modem.c', 'at-terminal.c', 'config.c', 'fuzz.c', 'number.c', 'rules.c')
fuzz_dependencies = [config, modem, port, rules]
if qmi.found()
  fuzz_sources += files('qmi.c')
endif
if sofia.found()
  fuzz_sources += files('media.c')
  fuzz_dependencies += sip_media
endif
# libfuzzer.c has no main(), so every compiler and linter can check it.
fuzz_targets = static_library('fuzz-targets', fuzz_sources, 'libfuzzer.c', dependencies: fuzz_dependencies)

test(
  'fuzz',
  executable('test-fuzz', 'test-fuzz.c', link_with: fuzz_targets, dependencies: fuzz_dependencies),
  args: '--tap',
  env: unit_env + {'G_TEST_SRCDIR': meson.current_source_dir()},
  protocol: 'tap',
  suite: 'unit',
  timeout: 180,
)

# As tools/fuzz sets it.
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer', link_whole: fuzz_targets, link_args: '-fsanitize=fuzzer', dependencies: fuzz_dependencies)
endif
