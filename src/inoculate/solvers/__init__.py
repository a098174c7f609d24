"""Each solver takes a `Problem` and a `Run`, and returns a `Solution`."""
