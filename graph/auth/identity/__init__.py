"""Who is asking: credentials, tokens, keys and passwords."""
