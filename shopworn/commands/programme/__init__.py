"""The command `programme`: the cheapest maintenance programme and spares, and what they save."""
