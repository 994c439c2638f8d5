"""What passes between a policy and the running shop."""
