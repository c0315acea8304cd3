"""HTTP and WebSocket: the routes, and the middleware around them."""
