"""Paths, settings, case files, the writer's lock, and a run's log and progress."""
