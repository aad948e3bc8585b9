"""Parts of an ensemble in the formats of other tools. docs/export.md describes them."""
