"""The decision on a claimed duty, and the evidence from which it can be derived again."""
