# It needs R with jsonlite. From this folder, or a copy of it anywhere:
#   loreg study config.yaml --cores 2
name: mine

custom_methods:
  threshold: {estimator: "methods:Threshold", sweep: {cut: [0.1, 0.2, 0.4]}, label: Threshold}
  bootstrap: {script: bootstrap.R, depends_on: [common.R], arguments: {resamples: 50}, label: Bootstrap}
  hangs: {estimator: "methods:Hangs", timeout: 2}
  crashes: {estimator: "methods:Crashes", resources: {mem_mb: 1500}}
custom_distributions:
  laplace: {function: "design:laplace", label: Laplace}
custom_metrics:
  trace_gap: {function: "design:trace_gap", label: Trace gap}

methods: [loreg, threshold, bootstrap, hangs, crashes]
reference: loreg
graphs: [band]
distributions: [laplace]
sizes: [[50, 12], [100, 12], [200, 12]]
replicates: 10

error_control:
  methods: [loreg, threshold, bootstrap]
  more_settings: []
case_study: false
