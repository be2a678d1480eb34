machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      rival: ''
      loss: ''
      penalty: ''
      cases: d
      median: .2f
      mean: .2f
      least: .2f
      most: .1f
    rows:
    - [LassoCV, least squares, L1, 7, 2.43935, 1.54687, 0.146722, 14.9156]
    - [skglm, least squares, MCP, 8, 2.55783, 1.68965, 0.299875, 4.08977]
    - [skglm, least squares, L1, 8, 2.41632, 2.30749, 0.768184, 7.32143]
    - [skglm, logistic, L1, 8, 1.89288, 2.32939, 1.21197, 4.44201]
    - [skglm, both, all, 24, 2.41632, 2.08638, 0.299875, 7.32143]
    blank: –
  notes:
    columns:
      unfinished: d
    rows:
    - [1]
    blank: –
  cases:
    columns:
      data: ''
      loss: ''
      penalty: ''
      rival: ''
      seconds: .3g
      ratio: .2f
      its setting / tolerance: ''
    rows:
    - [200 × 50, least squares, MCP, skglm, [0.0641596, 0.0634325], 0.988667, [AndersonCD, 1.0e-06]]
    - [200 × 50, least squares, L1, skglm, [0.0528837, 0.0558217], 1.05556, [AndersonCD, 1.0e-06]]
    - [200 × 50, least squares, L1, LassoCV, [0.0528837, 0.00784026], 0.148255, [no Gram, 1.0e-07]]
    - [200 × 50, logistic, L1, skglm, [0.0785056, 0.121549], 1.54829, [ProxNewton, 1.0e-06]]
    - [1200 × 300, least squares, MCP, skglm, [0.405537, 0.305016], 0.752128, [AndersonCD, 1.0e-06]]
    - [1200 × 300, least squares, L1, skglm, [0.315959, 0.257503], 0.814988, [AndersonCD, 1.0e-06]]
    - [1200 × 300, least squares, L1, LassoCV, [0.315959, 0.0463583], 0.146722, [Gram, 1.0e-06]]
    - [1200 × 300, logistic, L1, skglm, [0.568534, 2.49154], 4.38239, [ProxNewton, 1.0e-06]]
    - [200 × 5000, least squares, MCP, skglm, [0.240302, 0.862235], 3.58813, [AndersonCD, 1.0e-06]]
    - [200 × 5000, least squares, L1, skglm, [0.416674, 1.02135], 2.4512, [AndersonCD, 1.0e-06]]
    - [200 × 5000, least squares, L1, LassoCV, [0.416674, 1.01642], 2.43935, [no Gram, 1.0e-07]]
    - [200 × 5000, logistic, L1, skglm, [0.547094, 0.954057], 1.74386, [ProxNewton, 1.0e-06]]
    - [700 × 9000, least squares, MCP, skglm, [1.31752, 3.32815], 2.52607, [AndersonCD, 1.0e-06]]
    - [700 × 9000, least squares, L1, skglm, [1.44932, 3.45149], 2.38144, [ProxNewton, 1.0e-06]]
    - [700 × 9000, least squares, L1, LassoCV, [1.44932, 3.70196], 2.55427, [no Gram, 1.0e-07]]
    - [700 × 9000, logistic, L1, skglm, [2.56716, 4.01235], 1.56295, [ProxNewton, 1.0e-06]]
    - [leukemia, least squares, MCP, skglm, [0.187873, 0.768357], 4.08977, [AndersonCD, 1.0e-06]]
    - [leukemia, least squares, L1, skglm, [0.287659, 1.55131], 5.39286, [AndersonCD, 1.0e-06]]
    - [leukemia, least squares, L1, LassoCV, [0.287659, 1.69416], 5.88948, [no Gram, 1.0e-06]]
    - [leukemia, logistic, L1, skglm, [0.208097, 0.887336], 4.26405, [ProxNewton, 1.0e-06]]
    - [colon, least squares, MCP, skglm, [0.135296, 0.350362], 2.5896, [AndersonCD, 1.0e-06]]
    - [colon, least squares, L1, skglm, [0.174922, 0.923052], 5.27694, [AndersonCD, 1.0e-06]]
    - [colon, least squares, L1, LassoCV, [0.174922, 2.60907], 14.9156, [no Gram, 1.0e-06]]
    - [colon, logistic, L1, skglm, [0.193151, 0.394393], 2.04189, [ProxNewton, 1.0e-06]]
    - [pcmac, least squares, MCP, skglm, [33.045, 9.90938], 0.299875, [AndersonCD, 1.0e-06]]
    - [pcmac, least squares, L1, skglm, [6.33946, 4.86988], 0.768184, [AndersonCD, 1.0e-06]]
    - [pcmac, least squares, L1, LassoCV, [6.33946], null, did not finish]
    - [pcmac, logistic, L1, skglm, [1.73287, 2.10018], 1.21197, [ProxNewton, 1.0e-06]]
    - [eyedata, least squares, MCP, skglm, [0.110147, 0.341844], 3.10353, [AndersonCD, 1.0e-06]]
    - [eyedata, least squares, L1, skglm, [0.0756704, 0.554015], 7.32143, [AndersonCD, 1.0e-06]]
    - [eyedata, least squares, L1, LassoCV, [0.0756704, 0.134688], 1.77993, [Gram, 1.0e-05]]
    - [eyedata, logistic, L1, skglm, [0.092096, 0.409092], 4.44201, [ProxNewton, 1.0e-06]]
    blank: –
