"""Step 2: finds the table's header and shape, and the column of each field."""
