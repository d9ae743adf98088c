"""The benchmarks that tools/bench runs. Each module's measure() yields its figures."""

GROUPS = ["requests", "dial", "emergency", "idle", "syncs", "at_port", "large_store", "sip"]
