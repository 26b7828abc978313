# From this folder, or a copy of it anywhere:
#   loreg study config.yaml --cores 2
name: own

custom_methods:
  ridge: {estimator: "mine:Ridge", arguments: {ridge: 0.01}, label: Ridge}
  ledoit_wolf: {estimator: "sklearn.covariance:LedoitWolf", label: Ledoit-Wolf}
custom_graphs:
  # From `loreg fit --method joint` on scikit-learn's wine data, standardized.
  pilot: {file: pilot_precision.csv}
  ring: {function: "my_graphs:ring", arguments: {strength: 0.3}}

methods: [loreg, ridge, ledoit_wolf]
graphs: [pilot, ring]
distributions: [gaussian]
sizes: [[50, 13], [100, 13], [200, 13], [400, 13]]
replicates: 20

error_control:
  methods: [infer_network, ridge]
  more_settings: []
normality: false
histograms: false
case_study: false
