# Snakemake applies these to every run.
keep-going: true  # one failed job, such as a download, does not stop the others
rerun-incomplete: true
rerun-triggers: [mtime]  # the results themselves say which config and code made them
scheduler: greedy  # the default solves an integer program between jobs
force-use-threads: true  # lets the fitting jobs share worker processes
