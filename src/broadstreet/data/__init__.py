"""What the steps hand to one another, as plain data."""
