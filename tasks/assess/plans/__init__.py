"""Corrective plans: following, judging and solving them."""
