"""What the estimators should find in correct data, and how far chance moves it."""
