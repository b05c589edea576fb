"""A rig file drafted from a data file's headers, with each guess marked."""
