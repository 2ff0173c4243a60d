"""One module a topic, each with ``RULES``: a `Rule` by ``package::function``."""
