machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      measure: ''
      measured: .2g
    rows:
    - ['import and first fit, skglm''s time over ours', 7.64794]
    - ['extra peak memory, in copies of X', 0.179947]
    - ['time with ten times the rows, median / worst', [5.72862, 7.3898]]
    - ['time with ten times the columns, median / worst', [3.99604, 6.54988]]
    blank: –
