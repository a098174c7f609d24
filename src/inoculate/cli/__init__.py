"""Arguments and terminal output. No mathematics."""
