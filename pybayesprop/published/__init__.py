"""Printed figures, and their verification."""
