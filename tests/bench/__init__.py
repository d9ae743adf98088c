"""The benchmarks that tools/bench runs. Each module's measure() yields its figures."""
