"""A testbed for flexible job shops whose machines wear out. Only what this module exports is public."""

import lazy_loader

from shopworn.shadowing import import_our_packages

import_our_packages()

# The stub beside this file lists the public names. They are imported late, so that `--help` loads no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
