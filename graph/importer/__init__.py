"""Reads and writes the files of a directory. Nothing in this package touches the database.

bytes -> `formats` -> `layout` -> `records` -> `plan`, which `graph.actions.imports` carries out.
"""
