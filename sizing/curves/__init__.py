"""Supply and return temperatures against the outdoor temperature."""
