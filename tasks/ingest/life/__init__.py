"""Life tables as other tools lay them out: which column is which, what a status says, and the lives that follow."""
