"""The estimators of validation, applied to measured records."""
