machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1
tables:
  summary:
    columns:
      problem: ''
      method: ''
      bare step, µs: .0f
      '`record=False`': .2f
      '`record=True`': .2f
    rows:
    - ['least squares, 20 × 5', '`admm`', 14.879, 1.36036, 1.58999]
    - ['least squares, 20 × 5', '`ladmm`', 11.4429, 1.44521, 1.73851]
    - ['logistic, 1200 × 300', '`admm`', 1130.25, 1.02787, 1.26462]
    - ['logistic, 1200 × 300', '`ladmm`', 93.014, 1.3318, 4.09557]
    - ['stars, 128 × 128', '`admm`', 169.43, 1.35244, 4.82375]
    - ['stars, 128 × 128', '`ladmm`', 154.198, 1.38353, 5.14669]
    blank: –
  products:
    columns:
      a LADMM step over its two products: .2f
    rows:
    - [1.49544]
    blank: –
