"""What is peculiar to R: list-like results and the way it prints numbers."""
