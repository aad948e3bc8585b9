"""What builds the manual: its generated parts, its figures and the hooks of its site."""
