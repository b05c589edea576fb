"""Log, reduce, store, fit and certify heat-exchanger tests."""

__version__ = "0.1.0"
