"""The scikit-learn classes, and the only place where arrays are validated."""
