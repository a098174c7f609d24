"""Which nodes of a network to protect, what it saves, and what selfish owners would do."""
