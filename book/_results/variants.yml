machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  products:
    columns:
      products, loose / tight: ''
      logistic (30): ',.0f'
      breast cancer (1): ',.0f'
      eyedata (1): ',.0f'
      ill-conditioned (5): ',.0f'
      stars (5): ',.0f'
    rows:
    - ['FISTA, line search', [52, 124], [104, 184], [112, 144], [57, 583], [163, 175]]
    - ['FISTA, step 1/L', [78, 226], [688, 962], [496, 978], [62, 702], [402, 512]]
    - ['ADMM, default', [6185, 30222], [44302, 110090], [13487, 31483], [425, 17999], [4018, 4852]]
    - ['ADMM, safe ρ', [1105, 4692], [2994, 8488], [811, 1671], [23, 305], [238, 466]]
    - ['ADMM, any ρ', [696, 1310], [580, 924], [283, 931], [23, 305], [238, 466]]
    - ['accelerated, default', [672, 804], [2156, 2217], [977, 1317], [57, 435], [464, 575]]
    - ['accelerated, tuned', [247, 351], [772, 986], [631, 1317], [44, 327], [452, 545]]
    - [adaptive, [1277, 3104], [1735, 2291], [7978, 20383], [268, 8719], [7589, 8123]]
    - ['adaptive, inexact', [1143, 5800], [2583, 5767], [6681, 17329], [725, 49525], [7463, 9005]]
    - [adaptive LADMM, [587, 2799], [845, 1825], [889, 1295], [835, 30105], [1879, 1955]]
    blank: –
  details:
    columns:
      problem: ''
      method: ''
      wins: d
      time over FISTA's: .1f
      ends lower / higher: d
      unfinished: d
    rows:
    - [logistic (30), 'FISTA, step 1/L', [3, 1], 0.8, [0, 14], 0]
    - [logistic (30), 'ADMM, default', [0, 0], 62.4, [0, 14], 0]
    - [logistic (30), 'ADMM, safe ρ', [0, 0], 16.2, [0, 14], 0]
    - [logistic (30), 'ADMM, any ρ', [0, 0], 5.1, [1, 8], 0]
    - [logistic (30), 'accelerated, default', [0, 0], 1.4, [0, 14], 0]
    - [logistic (30), 'accelerated, tuned', [0, 0], 1.2, [0, 12], 0]
    - [logistic (30), adaptive, [0, 0], 11.7, [0, 11], 0]
    - [logistic (30), 'adaptive, inexact', [0, 0], 16.7, [0, 13], 0]
    - [logistic (30), adaptive LADMM, [0, 0], 11.1, [0, 2], 0]
    - [breast cancer (1), 'FISTA, step 1/L', [0, 0], 1.8, [0, 0], 0]
    - [breast cancer (1), 'ADMM, default', [0, 0], 144.5, [0, 0], 0]
    - [breast cancer (1), 'ADMM, safe ρ', [0, 0], 18.2, [0, 1], 0]
    - [breast cancer (1), 'ADMM, any ρ', [0, 0], 2.5, [0, 0], 0]
    - [breast cancer (1), 'accelerated, default', [0, 0], 3.4, [0, 0], 0]
    - [breast cancer (1), 'accelerated, tuned', [0, 0], 2.3, [0, 0], 0]
    - [breast cancer (1), adaptive, [0, 0], 5.4, [0, 0], 0]
    - [breast cancer (1), 'adaptive, inexact', [0, 0], 11.1, [0, 0], 0]
    - [breast cancer (1), adaptive LADMM, [0, 0], 5.0, [0, 0], 0]
    - [eyedata (1), 'FISTA, step 1/L', [0, 0], 4.7, [0, 0], 0]
    - [eyedata (1), 'ADMM, default', [0, 0], 149.0, [0, 0], 0]
    - [eyedata (1), 'ADMM, safe ρ', [0, 0], 7.4, [0, 0], 0]
    - [eyedata (1), 'ADMM, any ρ', [0, 0], 4.1, [0, 0], 0]
    - [eyedata (1), 'accelerated, default', [0, 0], 12.6, [0, 0], 0]
    - [eyedata (1), 'accelerated, tuned', [0, 0], 12.7, [0, 0], 0]
    - [eyedata (1), adaptive, [0, 0], 99.8, [0, 0], 0]
    - [eyedata (1), 'adaptive, inexact', [0, 0], 74.9, [0, 0], 0]
    - [eyedata (1), adaptive LADMM, [0, 0], 6.1, [0, 0], 0]
    - [ill-conditioned (5), 'FISTA, step 1/L', [1, 0], 0.9, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, default', [0, 0], 25.3, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, safe ρ', [5, 5], 0.4, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, any ρ', [5, 5], 0.4, [0, 0], 0]
    - [ill-conditioned (5), 'accelerated, default', [1, 5], 1.1, [0, 0], 0]
    - [ill-conditioned (5), 'accelerated, tuned', [5, 5], 0.6, [0, 0], 0]
    - [ill-conditioned (5), adaptive, [0, 0], 8.0, [0, 0], 0]
    - [ill-conditioned (5), 'adaptive, inexact', [0, 0], 34.0, [0, 0], 0]
    - [ill-conditioned (5), adaptive LADMM, [0, 0], 25.3, [0, 0], 0]
    - [stars (5), 'FISTA, step 1/L', [0, 0], 2.1, [0, 0], 0]
    - [stars (5), 'ADMM, default', [0, 0], 20.7, [0, 0], 0]
    - [stars (5), 'ADMM, safe ρ', [0, 0], 2.0, [0, 0], 0]
    - [stars (5), 'ADMM, any ρ', [0, 0], 2.0, [0, 0], 0]
    - [stars (5), 'accelerated, default', [0, 0], 6.1, [0, 0], 0]
    - [stars (5), 'accelerated, tuned', [0, 0], 4.7, [0, 0], 0]
    - [stars (5), adaptive, [0, 0], 33.5, [0, 0], 0]
    - [stars (5), 'adaptive, inexact', [0, 0], 35.0, [0, 0], 0]
    - [stars (5), adaptive LADMM, [0, 0], 8.1, [0, 0], 0]
    blank: –
  pyproximal:
    columns:
      its step over ours: .2f
    rows:
    - [1.23]
    blank: –
