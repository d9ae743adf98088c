executable('bare-service', 'bare-service.c', dependencies: [common, gio, sqlite])
if libsystemd.found()
  executable('stopwatch', 'stopwatch.c', bus_client, dependencies: [common, libsystemd])
endif
