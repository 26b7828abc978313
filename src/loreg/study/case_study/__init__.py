"""Classification and networks on two-class data, as in the paper's analysis of MDA133."""
