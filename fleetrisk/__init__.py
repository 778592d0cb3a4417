"""The mathematics of fleet risk: `life` (fitting), `risk` (TARAM, AC 39-8) and `trees` (system models)."""

__version__ = "1.1.0"
