# A study of your own. Run it with:  loreg study config.yaml
# A key that is not here has its default. After a run, results/mine/source/config.yaml lists them all.

name: mine  # the results go to results/mine/
seed: 1
replicates: 20  # raise it at any time: only the new ones are fitted

# Your methods, each a "module:Class" from beside this file or from an installed package.
custom_methods:
  threshold:
    estimator: "my_method:Threshold"
    arguments: {cut: 0.2}  # or try several: sweep: {cut: [0.1, 0.2, 0.3]}
    label: Threshold
    timeout: 60  # seconds for one fit; a slower one counts as failed

# Every method sees the same samples. Ours are loreg, lasso, clime, glasso and joint.
methods: [loreg, glasso, threshold]
reference: loreg  # the others are compared with it, replicate by replicate
variants: [sparse]  # one row for each method; remove this for Loreg's tested and desparsified rows

# Every combination of these is a setting.
graphs: [band, hub]  # also random, cluster, scale_free, grid, mixed and empty
distributions: [gaussian, t]  # also subgaussian, lognormal, ordinal and many more
sizes: [[100, 20], [200, 20], [400, 20]]  # [n, p]

# False discovery rate and power. A class with edges(fdr) is held to the level below.
fdr: 0.05
error_control:
  methods: [infer_network, threshold]
  more_settings: []

# Parts of the paper's study that this one leaves out.
normality: false
histograms: false
case_study: false
