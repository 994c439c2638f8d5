"""A scenario and a plan in the forms that the engines read."""
