"""Chechile's Bayesian rank tests: Mann-Whitney for two groups, Wilcoxon for pairs."""
