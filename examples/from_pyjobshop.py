"""Validate a schedule that PyJobShop solved. Maintenance data and due dates are derived, and the result says so."""

from pathlib import Path

import pyjobshop

import shopworn

problem = pyjobshop.read(Path(__file__).with_name("shop.fjs"))
print(shopworn.validate(problem, pyjobshop.solve(problem, time_limit=10, display=False)))
