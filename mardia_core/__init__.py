"""Normality tests for samples that are correlated in time."""
