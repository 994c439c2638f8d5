"""The command `whatif`: what a fitter, a spare, a sensor or a machine would save."""
