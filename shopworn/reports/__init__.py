"""Figures, and pages that open offline.

No module of `shopworn` may have the name of a public function, which importing it would replace: hence
`reports`, beside the function `report`.
"""
