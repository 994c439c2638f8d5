"""The tables of what wears and how it is kept: components, spares and the maintenance programme."""
