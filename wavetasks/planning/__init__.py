"""From a recipe to the work that it asks for."""
