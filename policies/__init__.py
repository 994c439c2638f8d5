"""The bundled policies, one to a module, and the look-up of any policy by its name."""
