"""The data: shops, plans, their feasibility, and the files that hold them."""
