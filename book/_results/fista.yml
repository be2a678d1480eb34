machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      task and data: ''
      cases: d
      median: .2g
      least: .2g
      FISTA's wins: d
    rows:
    - ['one fit, Gaussian', 121, [2.9, 5.5], [0.56, 1.1], [20, 0]]
    - ['one fit, real', 32, [5.4, null], [1.7, 3.6], [0, 0]]
    - ['one fit, sparse', 10, [1.2, 3.1], [0.67, 1.1], [5, 0]]
    - ['path, Gaussian', 45, [1.5, 2.9], [0.61, 1.3], [8, 0]]
    - ['path, real', 15, [2.9, null], [1.4, 2.7], [0, 0]]
    - ['path, sparse', 5, [1, 2.2], [0.64, 1.4], [2, 0]]
    blank: over 10
