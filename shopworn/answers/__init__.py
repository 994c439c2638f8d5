"""How every result answers: a few sentences in the plant's words, then one table, and the rest on request."""
