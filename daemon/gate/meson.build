# Without clock.c: the program or the test brings its own.
gate = declare_dependency(
  link_with: static_library(
    'gate',
    'access.c',
    'attempt.c',
    'barring.c',
    'call.c',
    'change.c',
    'conversation.c',
    'gate.c',
    'kept-barring.c',
    'permit.c',
    'problems.c',
    'recorder.c',
    'request.c',
    'reset.c',
    'series.c',
    'turns.c',
    'verdict.c',
    dependencies: [db, rules],
  ),
  dependencies: [config, db, rules],
)
