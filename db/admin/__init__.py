"""Work on the tables as their owner: migrations, policies, the server's role, Citus."""
