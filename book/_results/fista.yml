machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      task and data: ''
      cases: d
      median: .2g
      least: .2g
      FISTA's wins: d
    rows:
    - ['one fit, Gaussian', 121, [2.69304, 5.65351], [0.558178, 1.05162], [19, 0]]
    - ['one fit, real', 32, [5.47476, null], [1.75494, 3.6186], [0, 0]]
    - ['one fit, sparse', 10, [1.23817, 3.19306], [0.680689, 1.30608], [5, 0]]
    - ['path, Gaussian', 45, [1.559, 2.92395], [0.604257, 1.22513], [8, 0]]
    - ['path, real', 15, [2.82614, 9.0161], [1.36934, 2.89761], [0, 0]]
    - ['path, sparse', 5, [1.05411, 2.10788], [0.641154, 1.58234], [1, 0]]
    blank: over 10
