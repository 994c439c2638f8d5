"""The compiled engine for the policy `dispatch`. The SimPy shop is the definition of what it computes."""
