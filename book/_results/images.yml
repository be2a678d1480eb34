machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      history: ''
      ms a step, 128 × 128: .3g
      512 × 512: .3g
      growth: .3g
      peak memory, in images: .3g
    rows:
    - ['`record=True`', 1.08, 19.8, 18.3, 27.7]
    - ['`record=False`', 0.29, 5.74, 19.8, 24.5]
    blank: –
