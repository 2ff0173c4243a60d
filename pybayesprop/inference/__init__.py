"""The statistical methods. Internal: import their public names from ``pybayesprop``."""
