"""Single changes to a plan, and the search for those that save most."""
