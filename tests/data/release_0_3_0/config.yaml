# make.py runs release 0.3.0's workflow on this file, which has every key that it added.
# Never change it, nor the files that it names: the stored results hold their digests.
name: stored
description: A study that release 0.3.0 ran.
graphs: [band]
distributions: [gaussian, laplace]
sizes: [[60, 10]]
methods: [loreg, ridge, centred]
reference: ridge_0_1
replicates: 2
batch_size: 2
normality_zeros: 20
histograms: {replicates: 2}
case_study: false

custom_methods:
  ridge:
    estimator: "own:Ridge"
    sweep: {ridge: [0.1]}
    timeout: 60
    resources: {mem_mb: 1500, runtime: 10}
  centred: {estimator: "own:Centred"}
  in_r: {script: own.R, depends_on: [shared.R], arguments: {cut: 0.2}, label: In R}
  no_factors: {estimator: infer_network, arguments: {hidden_factors: 0}}
custom_distributions:
  laplace: {function: "own:laplace", arguments: {scale: 1}, label: Laplace}
custom_metrics:
  trace_gap: {function: "own:trace_gap", arguments: {power: 1}, label: Trace gap}
custom_data:
  listed: {table: data.csv, edges: known.csv, label: Listed}
  grouped: {table: data.csv, groups: kinds.csv}

error_control:
  methods: [loreg, in_r, no_factors]
  fresh_graphs: true
  connections: true
  more_settings: []
real_data: {methods: [loreg], sets: [listed, grouped], folder: null, replicates: 1}
