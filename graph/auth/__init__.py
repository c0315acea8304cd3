"""Who is asking, where they reach, and what they may do there."""
