"""Fouling resistance against time, and when it will reach its allowance."""
