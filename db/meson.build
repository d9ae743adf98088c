db = declare_dependency(
  link_with: static_library(
    'db',
    'batch.c',
    'db-query.c',
    'db-read.c',
    'db-write.c',
    'db.c',
    'file.c',
    'records.c',
    'schema.c',
    'sql.c',
    'store.c',
    'worker.c',
    dependencies: [bus_api, policy, sqlite],
  ),
  dependencies: [bus_api, policy, sqlite],
)
