"""New workspaces: the demo, and `init`."""
