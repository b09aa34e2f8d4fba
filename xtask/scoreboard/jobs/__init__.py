"""Whole jobs on public data with seeded damage, beside their peers."""
