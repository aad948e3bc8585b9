"""The manual. It is a package only so that its scripts can be imported and type-checked."""
