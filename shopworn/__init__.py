"""Shopworn: a testbed for flexible job shops whose machines wear out."""
