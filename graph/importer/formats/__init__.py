"""Step 1: from a file's bytes to a table of text. Also the way back, for an export."""
