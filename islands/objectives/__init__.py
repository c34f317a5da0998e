"""What is minimised. Each objective brings its own start, improvement, bound and defaults."""
