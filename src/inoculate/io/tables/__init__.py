"""Rows and columns from text: the layer under edge tables, matrices, plans and node tables."""
