"""One module for each format of network. Each turns an input into a `Draft`."""
