"""The algorithms behind `RStream`, which turn uniforms into draws in the order that R does."""
