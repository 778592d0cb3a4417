"""The `fleetrisk` command: parse, call, print."""
