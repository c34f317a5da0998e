"""The Ray backend. Only `session` imports Ray."""
