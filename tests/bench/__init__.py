"""The benchmarks that tools/bench runs. Each module's measure() yields its figures."""

GROUPS = {
    "requests": "Check and a refused Dial",
    "dial": "from Dial to the modem",
    "emergency": "an emergency Dial in a flood",
    "idle": "memory and wake-ups at rest",
    "syncs": "syncs for an attempt, and in a storm of refusals",
    "at_port": "data through the AT port",
    "large_store": "decisions, history and start-up with a large store",
    "sip": "autocall-sipd's CPU for a call",
}
