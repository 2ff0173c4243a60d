"""Logs of calls made in R, and their replay here. reference/README.md describes the format."""
