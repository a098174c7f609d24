"""The inoculation game: what owners do when each decides alone, and what that costs."""
