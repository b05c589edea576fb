"""Duty and outlets of a given exchanger, from a case file."""
