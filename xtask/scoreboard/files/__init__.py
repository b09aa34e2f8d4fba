"""Files as they come from the field and from other programs."""
