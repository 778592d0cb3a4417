"""From evidence to judged risk figures."""
