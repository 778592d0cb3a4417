"""One module a command. Each imports its work when called, so that quick commands start quickly."""
