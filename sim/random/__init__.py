"""Every random number, as a pure function of its address."""
