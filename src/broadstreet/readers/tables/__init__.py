"""From bytes to text, to cells, to a table."""
