"""The simulation study and the case study, from one replicate to tidy summaries."""
