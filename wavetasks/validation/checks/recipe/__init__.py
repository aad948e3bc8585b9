"""The check `recipe`. Its formulas are in `reference/`, and these modules hand them arrays."""
