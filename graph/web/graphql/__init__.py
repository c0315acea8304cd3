"""GraphQL over HTTP and over a WebSocket."""
