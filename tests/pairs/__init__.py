"""Cases solved on paper, for each pair of features that meet. `test_table.py` holds the table of pairs.

Engines that share code agree on its faults, so these tests compare with arithmetic. They use only the public API.
"""
