"""Quadrature, root finding and beta functions on arrays. Internal."""
