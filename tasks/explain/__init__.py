"""Why a figure moved."""
