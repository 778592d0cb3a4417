"""Prefect's server, the deployments, watching for files and catching up."""
