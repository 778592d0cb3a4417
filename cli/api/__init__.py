"""The pipeline's end of `fleetrisk.Workspace`: a process that answers one request."""
