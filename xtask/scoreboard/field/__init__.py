"""Field files as they come: raw shot records, whole lines and stacks."""
