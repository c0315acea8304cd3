"""Reads: loaders and listings, each built with the viewer's reach."""
