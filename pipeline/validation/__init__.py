"""What is expected of a point, and the Great Expectations suite that judges it."""
