"""How risk moved and why: explanation, replay and undo."""
