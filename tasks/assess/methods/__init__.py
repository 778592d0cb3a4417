"""The risk methods, each with its metrics, its criteria for a plan and its advice."""
