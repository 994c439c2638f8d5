"""Stage I as a model for CP-SAT."""
