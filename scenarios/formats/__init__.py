"""All reading and writing. Input passes one way: bytes, tables, a typed draft, a checked scenario."""
