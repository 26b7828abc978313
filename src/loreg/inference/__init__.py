"""Standard errors, tests and thresholding, as plain functions."""
