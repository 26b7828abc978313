"""Tables, figures and pages. This layer draws frames and computes no statistics."""
