"""From the largest value of each record to a design value."""
