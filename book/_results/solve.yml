machine: AMD EPYC, 2 cores; Python 3.11, numpy 2.4.6, scipy 1.17.1, scikit-learn 1.9.1, skglm 0.5, numba 0.68.1
tables:
  summary:
    columns:
      loss: ''
      data: ''
      cases: d
      median: .2f
      mean: .2f
      least: .2f
      most: .1f
      objective: +.1%
    rows:
    - [least squares, all, 54, 1.55, 1.41, 0.48, 3.8, -0.0]
    - [logistic, all, 38, 1.89, 2.53, 0.6, 68.4, 0.003]
    - [least squares, Gaussian, 30, 1.45, 1.42, 0.57, 3.1, 0.001]
    - [least squares, real, 24, 1.56, 1.39, 0.48, 3.8, -0.001]
    - [logistic, Gaussian, 22, 1.94, 3.0, 0.6, 68.4, 0.001]
    - [logistic, real, 16, 1.77, 2.0, 0.73, 20.1, 0.006]
    - [both, all, 92, 1.67, 1.79, 0.48, 68.4, 0.001]
    blank: –
  notes:
    columns:
      gap with L1: .0e
      unfinished: d
      no minimiser: d
    rows:
    - [2.0e-09, 4, 12]
    blank: –
  cases:
    columns:
      data: ''
      loss: ''
      penalty: ''
      share: g
      ms: .3g
      ratio: .2f
      objective: .5g
      support: d
      skglm: ''
    rows:
    - [200 × 50, least squares, LOG, 0.2, [0.911, 0.696], 0.76, [0.59664, 0.59664], [3, 3], AndersonCD]
    - [200 × 50, least squares, LOG, 0.05, [0.746, 0.424], 0.57, [0.20827, 0.20827], [4, 4], AndersonCD]
    - [200 × 50, least squares, MCP, 0.2, [0.855, 0.685], 0.8, [1.0492, 1.0492], [3, 3], AndersonCD]
    - [200 × 50, least squares, MCP, 0.05, [0.819, 0.568], 0.69, [0.15577, 0.15577], [4, 4], AndersonCD]
    - [200 × 50, least squares, L1, 0.2, [0.547, 0.499], 0.91, [2.2018, 2.2018], [3, 3], AndersonCD]
    - [200 × 50, least squares, L1, 0.05, [0.489, 0.332], 0.68, [0.68765, 0.68765], [4, 4], ProxNewton]
    - [200 × 50, logistic, LOG, 0.2, [1.28, 1.41], 1.1, [0.17661, 0.17661], [3, 3], ProxNewton]
    - [200 × 50, logistic, LOG, 0.05, [1.61, 2.4], 1.49, [0.080124, 0.080124], [6, 6], ProxNewton]
    - [200 × 50, logistic, MCP, 0.2, [1.23, 1.37], 1.12, [0.10276, 0.10276], [3, 3], ProxNewton]
    - [200 × 50, logistic, L1, 0.2, [0.929, 0.558], 0.6, [0.4632, 0.4632], [2, 2], ProxNewton]
    - [200 × 50, logistic, L1, 0.05, [1.15, 0.826], 0.72, [0.25843, 0.25843], [9, 9], ProxNewton]
    - [1200 × 300, least squares, LOG, 0.2, [3.31, 2.34], 0.71, [3.1759, 3.1586], [18, 20], AndersonCD]
    - [1200 × 300, least squares, LOG, 0.05, [2.98, 2.57], 0.86, [0.88686, 0.88686], [27, 27], AndersonCD]
    - [1200 × 300, least squares, MCP, 0.2, [1.79, 2.09], 1.17, [5.397, 5.397], [17, 17], AndersonCD]
    - [1200 × 300, least squares, MCP, 0.05, [3.03, 2.67], 0.88, [0.60131, 0.60131], [27, 27], AndersonCD]
    - [1200 × 300, least squares, L1, 0.2, [1.33, 1.93], 1.45, [7.8456, 7.8456], [16, 16], AndersonCD]
    - [1200 × 300, least squares, L1, 0.05, [2.18, 2.32], 1.07, [2.5644, 2.5644], [27, 27], AndersonCD]
    - [1200 × 300, logistic, LOG, 0.2, [3.7, 16.2], 4.39, [0.36367, 0.36367], [16, 16], ProxNewton]
    - [1200 × 300, logistic, LOG, 0.05, [9.94, 150], 15.13, [0.14208, 0.14208], [30, 30], ProxNewton]
    - [1200 × 300, logistic, MCP, 0.2, [7.79, 15], 1.92, [0.20085, 0.20085], [17, 17], ProxNewton]
    - [1200 × 300, logistic, MCP, 0.05, [9.46], null, [0.028201], [37], neither]
    - [1200 × 300, logistic, L1, 0.2, [2.44, 2.33], 0.95, [0.53007, 0.53007], [16, 16], ProxNewton]
    - [1200 × 300, logistic, L1, 0.05, [4.42, 12], 2.72, [0.30779, 0.30779], [60, 60], ProxNewton]
    - [200 × 5000, least squares, LOG, 0.2, [3.01, 3.97], 1.32, [1.3634, 1.3634], [11, 11], AndersonCD]
    - [200 × 5000, least squares, LOG, 0.05, [3.79, 7.02], 1.85, [0.41582, 0.41582], [24, 24], AndersonCD]
    - [200 × 5000, least squares, MCP, 0.2, [2.79, 3.97], 1.42, [2.0871, 2.0871], [11, 11], AndersonCD]
    - [200 × 5000, least squares, MCP, 0.05, [3.68, 6.35], 1.73, [0.23757, 0.23757], [21, 21], AndersonCD]
    - [200 × 5000, least squares, L1, 0.2, [2.51, 3.91], 1.56, [3.6474, 3.6474], [14, 14], ProxNewton]
    - [200 × 5000, least squares, L1, 0.05, [3.98, 7.88], 1.98, [1.1195, 1.1195], [50, 50], ProxNewton]
    - [200 × 5000, logistic, LOG, 0.2, [5.43, 14.9], 2.75, [0.25909, 0.25329], [18, 17], ProxNewton]
    - [200 × 5000, logistic, LOG, 0.05, [6.21, 308], 49.59, [0.075845, 0.075213], [19, 19], AndersonCD]
    - [200 × 5000, logistic, L1, 0.2, [4.59, 8.75], 1.9, [0.46464, 0.46464], [74, 74], ProxNewton]
    - [200 × 5000, logistic, L1, 0.05, [9.22, 18.1], 1.96, [0.18926, 0.18926], [121, 121], ProxNewton]
    - [700 × 9000, least squares, LOG, 0.2, [15.8, 28], 1.77, [11.247, 11.076], [33, 34], AndersonCD]
    - [700 × 9000, least squares, LOG, 0.05, [21.3, 30.6], 1.44, [3.0504, 3.0504], [55, 55], AndersonCD]
    - [700 × 9000, least squares, MCP, 0.2, [14.8, 38.9], 2.62, [23.077, 23.077], [33, 33], AndersonCD]
    - [700 × 9000, least squares, MCP, 0.05, [19.2, 60], 3.13, [2.8987, 2.8987], [55, 55], AndersonCD]
    - [700 × 9000, least squares, L1, 0.2, [13.1, 24.9], 1.91, [28.807, 28.807], [34, 34], ProxNewton]
    - [700 × 9000, least squares, L1, 0.05, [18.5, 24.3], 1.32, [9.9246, 9.9246], [65, 65], ProxNewton]
    - [700 × 9000, logistic, LOG, 0.2, [19, 45.9], 2.41, [0.46426, 0.46419], [31, 32], ProxNewton]
    - [700 × 9000, logistic, LOG, 0.05, [28.9, 1978], 68.42, [0.17115, 0.16547], [56, 51], AndersonCD]
    - [700 × 9000, logistic, MCP, 0.2, [17.4, 490], 28.21, [0.22327, 0.23304], [34, 40], AndersonCD]
    - [700 × 9000, logistic, L1, 0.2, [16.2, 24.5], 1.51, [0.57267, 0.57267], [78, 78], ProxNewton]
    - [700 × 9000, logistic, L1, 0.05, [49.4, 63.7], 1.29, [0.27859, 0.27859], [308, 308], ProxNewton]
    - [1000 × 20000, least squares, LOG, 0.2, [46, 127], 2.77, [11.633, 11.661], [57, 56], AndersonCD]
    - [1000 × 20000, least squares, LOG, 0.05, [61, 169], 2.77, [3.246, 3.246], [88, 88], AndersonCD]
    - [1000 × 20000, least squares, MCP, 0.2, [44.5, 126], 2.83, [22.076, 22.076], [55, 55], AndersonCD]
    - [1000 × 20000, least squares, MCP, 0.05, [60.7, 164], 2.69, [2.3384, 2.3384], [88, 88], AndersonCD]
    - [1000 × 20000, least squares, L1, 0.2, [43.2, 103], 2.37, [32.157, 32.157], [62, 62], ProxNewton]
    - [1000 × 20000, least squares, L1, 0.05, [62.3, 125], 2.0, [10.46, 10.46], [147, 147], ProxNewton]
    - [1000 × 20000, logistic, LOG, 0.2, [53.5, 378], 7.07, [0.44877, 0.44877], [66, 66], ProxNewton]
    - [1000 × 20000, logistic, LOG, 0.05, [127], null, [0.1586], [83], neither]
    - [1000 × 20000, logistic, MCP, 0.2, [50.6], null, [0.15275], [73], neither]
    - [1000 × 20000, logistic, L1, 0.2, [60.4, 137], 2.27, [0.53696, 0.53696], [251, 251], ProxNewton]
    - [1000 × 20000, logistic, L1, 0.05, [214, 357], 1.67, [0.23992, 0.23992], [563, 563], ProxNewton]
    - [leukemia, least squares, LOG, 0.2, [4.78, 13.4], 2.81, [0.16178, 0.1556], [6, 4], ProxNewton]
    - [leukemia, least squares, LOG, 0.05, [9.52, 19.7], 2.07, [0.050895, 0.050895], [25, 25], ProxNewton]
    - [leukemia, least squares, MCP, 0.2, [4.64, 10.1], 2.17, [0.16294, 0.16652], [6, 6], AndersonCD]
    - [leukemia, least squares, MCP, 0.05, [11.7, 21.6], 1.85, [0.029054, 0.032459], [16, 17], AndersonCD]
    - [leukemia, least squares, L1, 0.2, [3.89, 14.6], 3.76, [0.21055, 0.21055], [23, 23], AndersonCD]
    - [leukemia, least squares, L1, 0.05, [13.2, 22], 1.67, [0.06639, 0.06639], [49, 49], AndersonCD]
    - [leukemia, logistic, LOG, 0.2, [3.74, 75.2], 20.13, [0.12208, 0.15844], [3, 4], AndersonCD]
    - [leukemia, logistic, LOG, 0.05, [3.98, 8.06], 2.02, [0.032099, 0.029076], [3, 3], ProxNewton]
    - [leukemia, logistic, L1, 0.2, [3.24, 8.41], 2.6, [0.39928, 0.39928], [17, 17], ProxNewton]
    - [leukemia, logistic, L1, 0.05, [4, 6.73], 1.68, [0.16039, 0.16039], [22, 22], ProxNewton]
    - [colon, least squares, LOG, 0.2, [1.99, 3.06], 1.54, [0.23069, 0.23147], [7, 7], AndersonCD]
    - [colon, least squares, LOG, 0.05, [9.89, 12.2], 1.23, [0.094834, 0.09615], [27, 29], AndersonCD]
    - [colon, least squares, MCP, 0.2, [2.46, 2.93], 1.19, [0.21709, 0.22908], [8, 8], AndersonCD]
    - [colon, least squares, MCP, 0.05, [9.41, 14.6], 1.56, [0.043882, 0.038317], [27, 24], ProxNewton]
    - [colon, least squares, L1, 0.2, [2, 5.05], 2.52, [0.27606, 0.27606], [20, 20], ProxNewton]
    - [colon, least squares, L1, 0.05, [7.06, 11], 1.56, [0.11513, 0.11513], [48, 48], AndersonCD]
    - [colon, logistic, LOG, 0.2, [3.53, 3.35], 0.95, [0.23256, 0.23807], [6, 5], ProxNewton]
    - [colon, logistic, LOG, 0.05, [4.07, 5.72], 1.4, [0.058247, 0.043343], [6, 5], ProxNewton]
    - [colon, logistic, L1, 0.2, [2.49, 3.01], 1.21, [0.47721, 0.47721], [14, 14], ProxNewton]
    - [colon, logistic, L1, 0.05, [5.5, 10.4], 1.88, [0.23265, 0.23265], [28, 28], ProxNewton]
    - [pcmac, least squares, LOG, 0.2, [9.66, 8], 0.83, [0.40639, 0.40639], [80, 80], AndersonCD]
    - [pcmac, least squares, LOG, 0.05, [131, 152], 1.16, [0.2337, 0.23366], [633, 620], ProxNewton]
    - [pcmac, least squares, MCP, 0.2, [10.5, 6.86], 0.65, [0.38794, 0.38798], [63, 62], AndersonCD]
    - [pcmac, least squares, MCP, 0.05, [228, 110], 0.48, [0.16882, 0.16815], [380, 386], AndersonCD]
    - [pcmac, least squares, L1, 0.2, [6.34, 5.16], 0.81, [0.41433, 0.41433], [92, 92], AndersonCD]
    - [pcmac, least squares, L1, 0.05, [68.3, 35.9], 0.53, [0.23901, 0.23901], [675, 674], AndersonCD]
    - [pcmac, logistic, LOG, 0.2, [15, 88.5], 5.92, [0.42794, 0.43126], [27, 26], AndersonCD]
    - [pcmac, logistic, LOG, 0.05, [105], null, [0.21869], [141], neither]
    - [pcmac, logistic, L1, 0.2, [11.5, 8.42], 0.73, [0.5787, 0.5787], [65, 65], ProxNewton]
    - [pcmac, logistic, L1, 0.05, [36.9, 69.9], 1.89, [0.33823, 0.33823], [427, 428], ProxNewton]
    - [eyedata, least squares, LOG, 0.2, [1.87, 4.17], 2.23, [0.0054588, 0.0054588], [15, 15], AndersonCD]
    - [eyedata, least squares, LOG, 0.05, [2.72, 4.77], 1.76, [0.0030688, 0.0030688], [24, 24], AndersonCD]
    - [eyedata, least squares, MCP, 0.2, [1.84, 1.83], 0.99, [0.004695, 0.0048487], [3, 3], AndersonCD]
    - [eyedata, least squares, MCP, 0.05, [8.23, 6.13], 0.74, [0.0020871, 0.0020546], [18, 17], AndersonCD]
    - [eyedata, least squares, L1, 0.2, [1.12, 2.16], 1.94, [0.0054777, 0.0054777], [18, 18], AndersonCD]
    - [eyedata, least squares, L1, 0.05, [1.44, 2.46], 1.7, [0.0030729, 0.0030729], [24, 24], AndersonCD]
    - [eyedata, logistic, LOG, 0.2, [2.51, 3.88], 1.55, [0.4501, 0.45033], [4, 5], AndersonCD]
    - [eyedata, logistic, LOG, 0.05, [6.05, 17.7], 2.92, [0.12966, 0.14435], [16, 20], ProxNewton]
    - [eyedata, logistic, MCP, 0.2, [2.48, 3.43], 1.38, [0.38996, 0.38475], [6, 6], AndersonCD]
    - [eyedata, logistic, L1, 0.2, [1.44, 1.88], 1.31, [0.54193, 0.54193], [14, 14], ProxNewton]
    - [eyedata, logistic, L1, 0.05, [2.96, 5.5], 1.86, [0.38142, 0.38142], [35, 35], ProxNewton]
    blank: –
  no-minimiser-summary:
    columns:
      cases: d
      median: .2f
      mean: .2f
      least: .2f
      most: .1f
    rows:
    - [10, 20.88, null, 9.38, 55.5]
    blank: –
  no-minimiser-cases:
    columns:
      data: ''
      loss: ''
      penalty: ''
      share: g
      ms: .3g
      ratio: .2f
      objective: .5g
      support: d
      skglm: ''
    rows:
    - [200 × 50, logistic, MCP, 0.05, [2.88, 36.5], 12.67, [0.0029215, 0.040133], [7, 11], AndersonCD]
    - [200 × 5000, logistic, MCP, 0.2, [4.84, 222], 45.8, [0.041027, 0.041035], [20, 20], AndersonCD]
    - [200 × 5000, logistic, MCP, 0.05, [5.11, 116], 22.76, [0.0038469, 0.0048747], [30, 38], AndersonCD]
    - [700 × 9000, logistic, MCP, 0.05, [30.5, 1369], 44.97, [0.0088557, 0.010889], [74, 91], AndersonCD]
    - [1000 × 20000, logistic, MCP, 0.05, [62.7], null, [0.0064408], [129], neither]
    - [leukemia, logistic, MCP, 0.2, [3.66, 51.7], 14.13, [0.051427, 0.06857], [6, 8], AndersonCD]
    - [leukemia, logistic, MCP, 0.05, [6.31, 59.2], 9.38, [0.0032147, 0.016071], [6, 30], AndersonCD]
    - [colon, logistic, MCP, 0.2, [5.55, 172], 31.04, [0.12973, 0.054795], [6, 10], AndersonCD]
    - [colon, logistic, MCP, 0.05, [6.55, 94.5], 14.42, [0.0030832, 0.0078783], [9, 23], AndersonCD]
    - [pcmac, logistic, MCP, 0.2, [13.8, 768], 55.54, [0.26076, 0.27058], [28, 31], AndersonCD]
    - [pcmac, logistic, MCP, 0.05, [70.5], null, [0.023622], [189], neither]
    - [eyedata, logistic, MCP, 0.05, [3.48, 66.1], 19.01, [0.00559, 0.012073], [19, 41], AndersonCD]
    blank: –
