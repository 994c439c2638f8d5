"""Stage I as a constraint programme for CP-SAT."""
