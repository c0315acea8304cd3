"""Step 3: reads the rows as records of organizations and people."""
