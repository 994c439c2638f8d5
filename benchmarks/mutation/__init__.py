"""What `benchmarks.mutants` is made of."""
