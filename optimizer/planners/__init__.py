"""Stage I: machines and an order for the operations, before any PM is placed. `registry` is the way in."""
