"""From a history to a fitted `group`: its `likelihood`, the `estimate`, and `checks` of that."""
