machine: AMD EPYC, 2 cores; Python 3.11.7, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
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
    - ['FISTA, line search', [52.0, 124.0], [104.0, 184.0], [112.0, 144.0], [57.0, 583.0], [163.0, 175.0]]
    - ['FISTA, step 1/L', [78.0, 226.0], [688.0, 962.0], [496.0, 978.0], [62.0, 702.0], [402.0, 512.0]]
    - ['ADMM, default', [6185.0, 30222.0], [44302.0, 110090.0], [13487.0, 31483.0], [425.0, 17999.0], [4018.0, 4852.0]]
    - ['ADMM, safe ρ', [1105.0, 4692.0], [2994.0, 8488.0], [811.0, 1671.0], [23.0, 305.0], [238.0, 466.0]]
    - ['ADMM, any ρ', [696.5, 1310.0], [580.0, 924.0], [283.0, 931.0], [23.0, 305.0], [238.0, 466.0]]
    - ['accelerated, default', [671.5, 803.5], [2156.0, 2217.0], [977.0, 1317.0], [57.0, 435.0], [464.0, 575.0]]
    - ['accelerated, tuned', [247.0, 351.0], [772.0, 986.0], [631.0, 1317.0], [44.0, 327.0], [452.0, 545.0]]
    - [adaptive, [1277.0, 3104.0], [1735.0, 2291.0], [7978.0, 20383.0], [268.0, 8719.0], [7589.0, 8123.0]]
    - ['adaptive, inexact', [1143.0, 5800.0], [2583.0, 5767.0], [6681.0, 17329.0], [725.0, 49525.0], [7463.0, 9005.0]]
    - [adaptive LADMM, [587.0, 2799.0], [845.0, 1825.0], [889.0, 1295.0], [835.0, 30105.0], [1879.0, 1955.0]]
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
    - [logistic (30), 'FISTA, step 1/L', [3, 1], 0.678732, [0, 14], 0]
    - [logistic (30), 'ADMM, default', [0, 0], 54.9374, [0, 14], 0]
    - [logistic (30), 'ADMM, safe ρ', [0, 0], 14.766, [0, 14], 0]
    - [logistic (30), 'ADMM, any ρ', [0, 0], 5.30846, [1, 8], 0]
    - [logistic (30), 'accelerated, default', [0, 0], 1.37263, [0, 14], 0]
    - [logistic (30), 'accelerated, tuned', [0, 0], 1.21133, [0, 12], 0]
    - [logistic (30), adaptive, [0, 0], 11.755, [0, 11], 0]
    - [logistic (30), 'adaptive, inexact', [0, 0], 17.9349, [0, 13], 0]
    - [logistic (30), adaptive LADMM, [0, 0], 12.2397, [0, 2], 0]
    - [breast cancer (1), 'FISTA, step 1/L', [0, 0], 1.70937, [0, 0], 0]
    - [breast cancer (1), 'ADMM, default', [0, 0], 134.874, [0, 0], 0]
    - [breast cancer (1), 'ADMM, safe ρ', [0, 0], 17.0378, [0, 1], 0]
    - [breast cancer (1), 'ADMM, any ρ', [0, 0], 2.54965, [0, 0], 0]
    - [breast cancer (1), 'accelerated, default', [0, 0], 3.35715, [0, 0], 0]
    - [breast cancer (1), 'accelerated, tuned', [0, 0], 2.2547, [0, 0], 0]
    - [breast cancer (1), adaptive, [0, 0], 5.69333, [0, 0], 0]
    - [breast cancer (1), 'adaptive, inexact', [0, 0], 12.058, [0, 0], 0]
    - [breast cancer (1), adaptive LADMM, [0, 0], 5.22873, [0, 0], 0]
    - [eyedata (1), 'FISTA, step 1/L', [0, 0], 4.63937, [0, 0], 0]
    - [eyedata (1), 'ADMM, default', [0, 0], 142.77, [0, 0], 0]
    - [eyedata (1), 'ADMM, safe ρ', [0, 0], 7.50319, [0, 0], 0]
    - [eyedata (1), 'ADMM, any ρ', [0, 0], 4.16155, [0, 0], 0]
    - [eyedata (1), 'accelerated, default', [0, 0], 13.0608, [0, 0], 0]
    - [eyedata (1), 'accelerated, tuned', [0, 0], 12.6989, [0, 0], 0]
    - [eyedata (1), adaptive, [0, 0], 95.1803, [0, 0], 0]
    - [eyedata (1), 'adaptive, inexact', [0, 0], 73.6841, [0, 0], 0]
    - [eyedata (1), adaptive LADMM, [0, 0], 5.98569, [0, 0], 0]
    - [ill-conditioned (5), 'FISTA, step 1/L', [1, 0], 0.873997, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, default', [0, 0], 24.8547, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, safe ρ', [5, 5], 0.389623, [0, 0], 0]
    - [ill-conditioned (5), 'ADMM, any ρ', [5, 5], 0.388933, [0, 0], 0]
    - [ill-conditioned (5), 'accelerated, default', [1, 5], 1.17795, [0, 0], 0]
    - [ill-conditioned (5), 'accelerated, tuned', [5, 5], 0.561228, [0, 0], 0]
    - [ill-conditioned (5), adaptive, [0, 0], 8.65644, [0, 0], 0]
    - [ill-conditioned (5), 'adaptive, inexact', [0, 0], 38.7637, [0, 0], 0]
    - [ill-conditioned (5), adaptive LADMM, [0, 0], 27.9647, [0, 0], 0]
    - [stars (5), 'FISTA, step 1/L', [0, 0], 2.14544, [0, 0], 0]
    - [stars (5), 'ADMM, default', [0, 0], 21.3696, [0, 0], 0]
    - [stars (5), 'ADMM, safe ρ', [0, 0], 2.04446, [0, 0], 0]
    - [stars (5), 'ADMM, any ρ', [0, 0], 2.06788, [0, 0], 0]
    - [stars (5), 'accelerated, default', [0, 0], 5.98809, [0, 0], 0]
    - [stars (5), 'accelerated, tuned', [0, 0], 4.79127, [0, 0], 0]
    - [stars (5), adaptive, [0, 0], 34.8451, [0, 0], 0]
    - [stars (5), 'adaptive, inexact', [0, 0], 34.0829, [0, 0], 0]
    - [stars (5), adaptive LADMM, [0, 0], 8.22468, [0, 0], 0]
    blank: –
  pyproximal:
    columns:
      its step over ours: .2f
    rows:
    - [1.21843]
    blank: –
