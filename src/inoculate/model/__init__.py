"""Networks, problems, plans and the one scorer. Imports nothing above it."""
