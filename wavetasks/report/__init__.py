"""One self-contained HTML page, from checks and curves."""
