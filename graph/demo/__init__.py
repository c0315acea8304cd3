"""The demo: a small, made-up platform."""
