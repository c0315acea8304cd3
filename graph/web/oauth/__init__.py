"""The routes that issue tokens, and that let other services verify them."""
