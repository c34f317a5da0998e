"""Files to problems and tours, and back."""
