"""The SimPy shop, which defines the model and runs any plan with any policy."""
