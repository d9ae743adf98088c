executable('bare-service', 'bare-service.c', dependencies: [common, gio, sqlite])
executable('pump', 'pump.c', dependencies: common)
if libsystemd.found()
  executable('stopwatch', 'stopwatch.c', bus_client, dependencies: [common, libsystemd])
endif
if sofia.found()
  executable('sip-bare', 'sip-bare.c', dependencies: [common, gio, sofia])
endif
