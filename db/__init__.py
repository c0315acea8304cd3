"""Tables, statements, the pool and the embedded server."""
