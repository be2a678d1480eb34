machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1
tables:
  summary:
    columns:
      history: ''
      ms a step, 128 × 128: .3g
      512 × 512: .3g
      growth: .3g
      peak memory, in images: .3g
    rows:
    - ['`record=True`', 0.84058, 14.4668, 17.2105, 27.7367]
    - ['`record=False`', 0.229378, 4.0624, 17.7105, 24.5183]
    blank: –
