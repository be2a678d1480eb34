machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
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
    - [LassoCV, least squares, L1, 7, 1.81, 1.28, 0.13, 13.2]
    - [skglm, least squares, MCP, 8, 1.34, 1.27, 0.27, 3.2]
    - [skglm, least squares, L1, 8, 2.12, 1.83, 0.73, 4.4]
    - [skglm, logistic, L1, 8, 1.53, 1.71, 0.79, 4.7]
    - [skglm, both, all, 24, 1.6, 1.58, 0.27, 4.7]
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
    - [200 × 50, least squares, MCP, skglm, [0.165, 0.142], 0.86, [AndersonCD, 1.0e-06]]
    - [200 × 50, least squares, L1, skglm, [0.14, 0.132], 0.95, [AndersonCD, 1.0e-06]]
    - [200 × 50, least squares, L1, LassoCV, [0.14, 0.0177], 0.13, [no Gram, 1.0e-07]]
    - [200 × 50, logistic, L1, skglm, [0.211, 0.238], 1.13, [ProxNewton, 1.0e-06]]
    - [1200 × 300, least squares, MCP, skglm, [0.777, 0.598], 0.77, [AndersonCD, 1.0e-06]]
    - [1200 × 300, least squares, L1, skglm, [0.713, 0.518], 0.73, [AndersonCD, 1.0e-06]]
    - [1200 × 300, least squares, L1, LassoCV, [0.713, 0.0996], 0.14, [Gram, 1.0e-06]]
    - [1200 × 300, logistic, L1, skglm, [1.04, 4.88], 4.69, [ProxNewton, 1.0e-06]]
    - [200 × 5000, least squares, MCP, skglm, [0.944, 1.54], 1.64, [AndersonCD, 1.0e-06]]
    - [200 × 5000, least squares, L1, skglm, [1.25, 1.96], 1.57, [AndersonCD, 1.0e-06]]
    - [200 × 5000, least squares, L1, LassoCV, [1.25, 2.26], 1.81, [no Gram, 1.0e-07]]
    - [200 × 5000, logistic, L1, skglm, [1.44, 1.92], 1.33, [ProxNewton, 1.0e-06]]
    - [700 × 9000, least squares, MCP, skglm, [2.28, 6.76], 2.97, [AndersonCD, 1.0e-06]]
    - [700 × 9000, least squares, L1, skglm, [2.71, 7.22], 2.66, [ProxNewton, 1.0e-06]]
    - [700 × 9000, least squares, L1, LassoCV, [2.71, 6.6], 2.44, [no Gram, 1.0e-07]]
    - [700 × 9000, logistic, L1, skglm, [5.08, 8.76], 1.72, [ProxNewton, 1.0e-06]]
    - [leukemia, least squares, MCP, skglm, [0.708, 1.63], 2.31, [AndersonCD, 1.0e-06]]
    - [leukemia, least squares, L1, skglm, [0.775, 2.75], 3.55, [AndersonCD, 1.0e-06]]
    - [leukemia, least squares, L1, LassoCV, [0.775, 3.63], 4.69, [no Gram, 1.0e-06]]
    - [leukemia, logistic, L1, skglm, [0.867, 1.85], 2.13, [ProxNewton, 1.0e-06]]
    - [colon, least squares, MCP, skglm, [0.513, 0.54], 1.05, [AndersonCD, 1.0e-06]]
    - [colon, least squares, L1, skglm, [0.38, 1.12], 2.94, [AndersonCD, 1.0e-06]]
    - [colon, least squares, L1, LassoCV, [0.38, 5.03], 13.24, [no Gram, 1.0e-06]]
    - [colon, logistic, L1, skglm, [0.349, 0.447], 1.28, [ProxNewton, 1.0e-06]]
    - [pcmac, least squares, MCP, skglm, [82.5, 22.1], 0.27, [AndersonCD, 1.0e-06]]
    - [pcmac, least squares, L1, skglm, [13.1, 12.3], 0.94, [AndersonCD, 1.0e-06]]
    - [pcmac, least squares, L1, LassoCV, [13.1], null, did not finish]
    - [pcmac, logistic, L1, skglm, [4.93, 3.88], 0.79, [ProxNewton, 1.0e-06]]
    - [eyedata, least squares, MCP, skglm, [0.278, 0.89], 3.21, [AndersonCD, 1.0e-06]]
    - [eyedata, least squares, L1, skglm, [0.214, 0.95], 4.44, [AndersonCD, 1.0e-06]]
    - [eyedata, least squares, L1, LassoCV, [0.214, 0.246], 1.15, [Gram, 1.0e-05]]
    - [eyedata, logistic, L1, skglm, [0.227, 0.638], 2.81, [ProxNewton, 1.0e-06]]
    blank: –
