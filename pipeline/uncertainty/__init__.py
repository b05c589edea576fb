"""The uncertainty of each point: its propagation, its budget and a check by sampling."""
