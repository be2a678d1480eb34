machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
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
    - [ADMM, 0.01, 0.09985, 0.1006, 2.94777, 0.348288]
    - [ADMM, 0.3, 0.5466, 0.5557, 2.97713, 0.438631]
    - [ADMM, 1, 0.9946, 1.005, 1.94201, 0.204362]
    - [LADMM, 0.3, 1.994, 2.005, 2.971, 0.223716]
    - [proximal gradient, 0.3, 0.6474, 0.6501, 1.2626, 0.118624]
    - [relaxed ADMM, 0.3, 0.5461, 0.5512, 3.28937, 0.389695]
    - [inertial proximal gradient, 0.3, 0.5185, 0.6311, 2.16439, 0.193949]
    - ['g linearized, M = 4', 0.3, 2.881, 2.89, 2.48463, 0.368568]
    - ['g linearized, M = 4', 4, 2.881, 2.89, 2.42644, 0.331686]
    blank: none
