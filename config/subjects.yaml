# Two groups, groups of subjects, and paired designs. See docs/robustness.md.
name: subjects
seed: 8080  # kept for this study: tune on any other
replicates: 200
simulation: false
case_study: false

custom_methods:
  t_test: {estimator: "subject_t_test:SubjectTTest", label: t-test of subjects}

# Each subject has 100 rows.
graphs: [mixed]
sizes: [[1600, 20]]
distributions: [same_8, varied_8, series_8, paired_8]

error_control:
  methods: [compare_networks, t_test]
  fresh_graphs: true
  more_settings:
    - {distributions: [same_20, varied_20, series_20, paired_20], sizes: [[4000, 20]]}
    - distributions: [same_8_alike, varied_8_alike, series_8_alike, paired_8_alike]
      methods: [compare_networks]
    - distributions: [same_20_alike, varied_20_alike, series_20_alike, paired_20_alike]
      sizes: [[4000, 20]]
      methods: [compare_networks]
    # One row a person in each of two waves.
    - {distributions: [two_waves, two_waves_alike], sizes: [[600, 20]], methods: [compare_networks]}
    - {distributions: [two_waves_alike], sizes: [[300, 20]], methods: [compare_networks]}
    # The network of one group.
    - {distributions: [subjects_8], sizes: [[800, 20]], methods: [infer_network]}
    - {distributions: [subjects_20], sizes: [[2000, 20]], methods: [infer_network]}
    # Groups of 400 and 200.
    - distributions: [two_groups, two_groups_alike, two_groups_t, two_groups_t_alike, two_groups_weaker]
      sizes: [[600, 100]]
      methods: [compare_networks]
