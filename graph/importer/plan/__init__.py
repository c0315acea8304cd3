"""Step 4: compares the records with the tenant, and gives the changes to make."""
