"""The `hxlab` command: one small module for each subcommand, which parses, calls and prints."""

from .app import main

__all__ = ["main"]
