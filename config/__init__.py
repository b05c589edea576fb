"""What all settings files share: TOML and its messages, units, fluids and exchanger keys."""
