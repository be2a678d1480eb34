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
    - ['least squares, 20 × 5', '`admm`', 21.9055, 1.30799, 1.57591]
    - ['least squares, 20 × 5', '`ladmm`', 16.2009, 1.3791, 1.7235]
    - ['logistic, 1200 × 300', '`admm`', 1331.05, 1.02767, 1.30266]
    - ['logistic, 1200 × 300', '`ladmm`', 116.614, 1.31267, 3.93818]
    - ['stars, 128 × 128', '`admm`', 192.63, 1.35875, 4.83288]
    - ['stars, 128 × 128', '`ladmm`', 176.009, 1.37817, 5.22289]
    blank: –
  products:
    columns:
      a LADMM step over its two products: .2f
    rows:
    - [1.74006]
    blank: –
