machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      method: ''
      σ: g
      refuted at ρ: g
      proved at ρ: g
      '`least_rho`, s': .1f
      '`prove_convergence`, s': .2f
    rows:
    - [ADMM, 0.01, 0.09985, 0.1006, 4.0, 0.56]
    - [ADMM, 0.3, 0.5466, 0.5557, 4.4, 0.47]
    - [ADMM, 1, 0.9946, 1.005, 3.0, 0.26]
    - [LADMM, 0.3, 1.994, 2.005, 4.3, 0.47]
    - [proximal gradient, 0.3, 0.6474, 0.6501, 1.7, 0.37]
    - [relaxed ADMM, 0.3, 0.5461, 0.5512, 4.9, 0.41]
    - [inertial proximal gradient, 0.3, 0.5185, 0.6311, 3.2, 0.44]
    - ['g linearized, M = 4', 0.3, 2.881, 2.89, 4.5, 0.33]
    - ['g linearized, M = 4', 4, 2.881, 2.89, 4.0, 0.49]
    blank: none
