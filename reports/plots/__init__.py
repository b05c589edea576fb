"""The figures, one module for each subject. Importing any of them loads matplotlib."""
