scratch = files('unit/scratch.c')
rule_bench = files('unit/rule-bench.c')
gate_fakes = scratch + files('unit/fake-clock.c', 'unit/fake-modem.c', 'unit/gate-steps.c')
gate_model = files('unit/gate-model.c')
gate_bench = gate_fakes + gate_model + files('unit/gate-bench.c')

# One line a test: the NAME of unit/test-NAME.c, its dependencies, then any further sources.
unit_tests = [
  ['at-parse', [modem]],
  ['at-passage', [modem], files('unit/at-bench.c')],
  ['audit', [db], cli_replay],
  ['barring', [policy], rule_bench],
  ['cause', [policy]],
  ['config', [config], scratch],
  ['edit', [rules], scratch],
  ['emergency', [policy]],
  ['gate', [gate], rule_bench + gate_fakes],
  ['gate-property', [gate], gate_bench + cli_replay],
  ['history-query', [db], scratch],
  ['identity', [policy]],
  ['modem-legs', [modem]],
  ['modem-path-watch', [modem], scratch],
  ['number', [policy]],
  ['port-parse', [port]],
  ['port-profile', [port]],
  ['rota', [gate], bus_rota],
  ['rule-file', [rules], rule_bench + scratch],
  ['rule-users', [rules], rule_bench + scratch],
  ['rule-view', [policy], rule_bench],
  ['schedule', [policy]],
  ['simservs', [policy], rule_bench],
  ['ssac', [gate, modem], gate_fakes],
  ['store-faults', [gate], gate_fakes + gate_model + files('unit/faulty-vfs.c')],
  ['text', [common]],
  ['when', [common], cli_when],
]
if qmi.found()
  unit_tests += [['qmi-device', [modem], scratch], ['qmi-parse', [modem]]]
endif
if with_simulator
  unit_tests += [['judge', [simulator]], ['sim-sip', [simulator]]]
endif
if sofia.found()
  unit_tests += [['sdp', [sip_media]], ['wav', [sip_media]]]
endif

unit_env = {
  'G_DEBUG': 'fatal-criticals,gc-friendly',
  'G_SLICE': 'always-malloc',
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  'G_TEST_SRCDIR': meson.current_source_dir(),
}

foreach row : unit_tests
  name = row[0]
  test(
    name,
    executable('test-' + name, 'unit/test-@0@.c'.format(name), row.get(2, []), dependencies: row[1]),
    args: '--tap',
    env: unit_env,
    protocol: 'tap',
    suite: 'unit',
    timeout: 180,
  )
endforeach

subdir('fuzz')

# Preloaded by the bed, so it must not bring a sanitizer's runtime with it.
shared_module(
  'tap',
  'bed/tap.c',
  dependencies: meson.get_compiler('c').find_library('dl', required: false),
  override_options: ['b_sanitize=none'],
)
bus_client = files('bus-client.c')
if libsystemd.found()
  executable('load-client', 'load-client.c', bus_client, dependencies: [common, libsystemd])
endif

subdir('bench')
