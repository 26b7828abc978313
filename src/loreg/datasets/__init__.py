"""Graph models, sampling, and reading the tables that users bring."""
