"""The Prefect tasks that the flows are made of. Each is thin: its work is a plain function in `tasks`."""
