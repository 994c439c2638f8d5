"""What happens when a plan runs: wear, luck, costs and the two engines."""
