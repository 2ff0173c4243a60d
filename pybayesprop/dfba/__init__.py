"""The functions of the R package DFBA 0.1.0."""

from pybayesprop.dfba._beta_contrast import dfba_beta_contrast

__all__ = ["dfba_beta_contrast"]
