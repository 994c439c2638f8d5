"""The bundled policies, one module each, and their look-up."""
