"""The access rules of single subjects, which reads and writes share."""
