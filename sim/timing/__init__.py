"""The timing rule of `scenarios.timing`, for kernels."""
