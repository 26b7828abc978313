# The whole paper: its tables and figures. Downloads MDA133. See docs/reproduction.md.
# Keys that are not here come from config.yaml.
name: paper
replicates: 100

histograms:
  replicates: 400
  extra_n: [800]

error_control: false  # see robustness.yaml

case_study:
  data: mda133
