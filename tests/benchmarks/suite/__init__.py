"""The benchmarks behind docs/performance.md (../run) and docs/accuracy.md (../accuracy)."""
