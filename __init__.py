"""Log, reduce, store, fit and certify heat-exchanger tests."""

__version__ = "0.2.0"
