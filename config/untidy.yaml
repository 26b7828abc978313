# Untidy and unmeasured values, and time series. See docs/robustness.md.
name: untidy
seed: 7070  # kept for this study and questions.yaml: tune on any other
replicates: 100
simulation: false
case_study: false

graphs: [mixed]
sizes: [[400, 100]]
distributions:
  - wild_cells
  - wrong_units
  - cauchy
  - shifted_rows
  - near_copies
  - shares
  - rounded
  - negative_binomial
  - censored_20
  - censored_60
  - noisy
  - sorted
  - own_autocorrelations
  - oscillating
  - weekly
  - long_memory
  - band_passed
  - trends
  - volatility
  - noise_triples
  - prices
  - skewed_series_with_gaps

error_control:
  methods: [infer_network]
  fresh_graphs: true
  more_settings:
    # Values that were not measured: as they come, and with the remedy that the warning names.
    - sizes: [[400, 100], [400, 24]]
      distributions:
        - interpolated_channels
        - components_removed
        - filled_by_batch
        - filled_by_batch_masked
        - straight_liners
        - straight_liners_masked
        - sensor_code
        - sensor_code_declared
    # Taxa beside other variables: with log-ratios of all columns, and of the named taxa.
    - sizes: [[400, 100], [400, 30]]
      distributions:
        - shares_and_environment
        - shares_and_environment_named
        - counts_and_environment
        - counts_and_environment_named
