"""Families of cases, drawn by seed. One case can be tuned to, but another seed draws others."""
