"""Every figure in docs/performance.md. Run `python -m experiments.benchmarks [SECTION ...]`."""
