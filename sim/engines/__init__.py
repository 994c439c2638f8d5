"""The engines that run a shop. The SimPy shop defines the model, and the others give its figures sooner."""
