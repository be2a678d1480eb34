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
    - [least squares, all, 54, 1.58, 1.47, 0.22, 4.2, -0.006]
    - [logistic, all, 37, 1.86, 2.5, 0.69, 49.6, -0.009]
    - [least squares, Gaussian, 30, 1.63, 1.7, 0.86, 4.2, 0.0]
    - [least squares, real, 24, 1.57, 1.22, 0.22, 2.5, -0.015]
    - [logistic, Gaussian, 22, 1.85, 2.52, 0.94, 49.6, -0.004]
    - [logistic, real, 15, 1.86, 2.47, 0.69, 27.9, -0.017]
    - [both, all, 91, 1.72, 1.82, 0.22, 49.6, -0.008]
    blank: –
  notes:
    columns:
      gap with L1: .0e
      unfinished: d
      no minimiser: d
    rows:
    - [4.0e-09, 6, 11]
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
    - [200 × 50, least squares, LOG, 0.2, [1.25, 1.29], 1.03, [0.59664, 0.59664], [3, 3], AndersonCD]
    - [200 × 50, least squares, LOG, 0.05, [1.1, 0.955], 0.87, [0.20826, 0.20826], [4, 4], AndersonCD]
    - [200 × 50, least squares, MCP, 0.2, [1.04, 1.15], 1.11, [1.049, 1.049], [3, 3], AndersonCD]
    - [200 × 50, least squares, MCP, 0.05, [1.02, 1.04], 1.01, [0.15575, 0.15575], [4, 4], AndersonCD]
    - [200 × 50, least squares, L1, 0.2, [0.835, 0.774], 0.93, [2.2006, 2.2006], [3, 3], ProxNewton]
    - [200 × 50, least squares, L1, 0.05, [0.867, 1.2], 1.39, [0.68752, 0.68752], [4, 4], AndersonCD]
    - [200 × 50, logistic, LOG, 0.2, [2.63, 3.41], 1.3, [0.17392, 0.17392], [3, 3], ProxNewton]
    - [200 × 50, logistic, LOG, 0.05, [4.99, 11], 2.21, [0.074979, 0.074979], [6, 6], ProxNewton]
    - [200 × 50, logistic, MCP, 0.2, [3.14, 4.49], 1.43, [0.098221, 0.098221], [3, 3], ProxNewton]
    - [200 × 50, logistic, MCP, 0.05, [6.45], null, [0.028821], [6], neither]
    - [200 × 50, logistic, L1, 0.2, [1.36, 1.27], 0.94, [0.46308, 0.46308], [2, 2], ProxNewton]
    - [200 × 50, logistic, L1, 0.05, [1.58, 1.57], 0.99, [0.25842, 0.25842], [10, 10], ProxNewton]
    - [1200 × 300, least squares, LOG, 0.2, [3.63, 3.13], 0.86, [3.1759, 3.1586], [18, 20], AndersonCD]
    - [1200 × 300, least squares, LOG, 0.05, [3.33, 3.46], 1.04, [0.88682, 0.88682], [27, 27], AndersonCD]
    - [1200 × 300, least squares, MCP, 0.2, [2.31, 2.96], 1.28, [5.397, 5.397], [17, 17], AndersonCD]
    - [1200 × 300, least squares, MCP, 0.05, [3.14, 3.33], 1.06, [0.60125, 0.60125], [27, 27], AndersonCD]
    - [1200 × 300, least squares, L1, 0.2, [1.76, 2.74], 1.56, [7.8453, 7.8453], [16, 16], AndersonCD]
    - [1200 × 300, least squares, L1, 0.05, [2.67, 3.18], 1.19, [2.5644, 2.5644], [27, 27], AndersonCD]
    - [1200 × 300, logistic, LOG, 0.2, [4.11, 16], 3.88, [0.36358, 0.36358], [16, 16], ProxNewton]
    - [1200 × 300, logistic, LOG, 0.05, [8.12, 113], 13.94, [0.14189, 0.14189], [30, 30], ProxNewton]
    - [1200 × 300, logistic, MCP, 0.2, [5.49, 10], 1.82, [0.20077, 0.20077], [17, 17], ProxNewton]
    - [1200 × 300, logistic, MCP, 0.05, [82.7], null, [0.026105], [38], neither]
    - [1200 × 300, logistic, L1, 0.2, [3.82, 4.48], 1.17, [0.53003, 0.53003], [16, 16], ProxNewton]
    - [1200 × 300, logistic, L1, 0.05, [4.97, 9.94], 2.0, [0.30778, 0.30778], [59, 59], ProxNewton]
    - [200 × 5000, least squares, LOG, 0.2, [4.32, 5.57], 1.29, [1.3634, 1.3634], [11, 11], AndersonCD]
    - [200 × 5000, least squares, LOG, 0.05, [5.16, 7.98], 1.55, [0.41571, 0.41571], [23, 23], AndersonCD]
    - [200 × 5000, least squares, MCP, 0.2, [3.76, 5.35], 1.42, [2.0867, 2.0867], [11, 11], AndersonCD]
    - [200 × 5000, least squares, MCP, 0.05, [4.22, 7.81], 1.85, [0.23747, 0.23747], [21, 21], AndersonCD]
    - [200 × 5000, least squares, L1, 0.2, [3.37, 6.19], 1.84, [3.6471, 3.6471], [14, 14], ProxNewton]
    - [200 × 5000, least squares, L1, 0.05, [4.99, 8.6], 1.72, [1.1195, 1.1195], [47, 47], AndersonCD]
    - [200 × 5000, logistic, LOG, 0.2, [6.34, 104], 16.42, [0.25813, 0.26113], [16, 16], AndersonCD]
    - [200 × 5000, logistic, LOG, 0.05, [8.84, 439], 49.63, [0.07451, 0.078477], [19, 21], AndersonCD]
    - [200 × 5000, logistic, L1, 0.2, [5.2, 8.51], 1.64, [0.46447, 0.46447], [75, 75], ProxNewton]
    - [200 × 5000, logistic, L1, 0.05, [15.4, 29], 1.88, [0.18913, 0.18913], [118, 118], ProxNewton]
    - [700 × 9000, least squares, LOG, 0.2, [26.6, 105], 3.93, [11.07, 11.07], [34, 34], ProxNewton]
    - [700 × 9000, least squares, LOG, 0.05, [24.5, 49], 2.0, [3.0504, 3.0504], [55, 55], AndersonCD]
    - [700 × 9000, least squares, MCP, 0.2, [20.1, 51.6], 2.57, [23.077, 23.077], [33, 33], AndersonCD]
    - [700 × 9000, least squares, MCP, 0.05, [24.8, 73.2], 2.95, [2.8987, 2.8987], [55, 55], ProxNewton]
    - [700 × 9000, least squares, L1, 0.2, [18.9, 71.2], 3.77, [28.803, 28.803], [34, 34], ProxNewton]
    - [700 × 9000, least squares, L1, 0.05, [24.5, 41.9], 1.71, [9.9245, 9.9245], [65, 65], ProxNewton]
    - [700 × 9000, logistic, LOG, 0.2, [23.7, 57], 2.4, [0.46187, 0.46168], [31, 30], ProxNewton]
    - [700 × 9000, logistic, LOG, 0.05, [38.6, 131], 3.4, [0.17018, 0.1724], [54, 60], ProxNewton]
    - [700 × 9000, logistic, MCP, 0.2, [23], null, [0.21863], [32], neither]
    - [700 × 9000, logistic, L1, 0.2, [26.5, 37], 1.4, [0.57261, 0.57261], [78, 78], ProxNewton]
    - [700 × 9000, logistic, L1, 0.05, [60.6, 92.4], 1.53, [0.27852, 0.27852], [300, 300], ProxNewton]
    - [1000 × 20000, least squares, LOG, 0.2, [64.4, 270], 4.2, [11.76, 11.682], [53, 56], ProxNewton]
    - [1000 × 20000, least squares, LOG, 0.05, [76.8, 207], 2.7, [3.2458, 3.2458], [87, 87], AndersonCD]
    - [1000 × 20000, least squares, MCP, 0.2, [59.9, 179], 2.98, [22.065, 22.065], [55, 55], AndersonCD]
    - [1000 × 20000, least squares, MCP, 0.05, [77.7, 224], 2.89, [2.3384, 2.3384], [88, 88], AndersonCD]
    - [1000 × 20000, least squares, L1, 0.2, [63.8, 144], 2.25, [32.134, 32.134], [60, 60], ProxNewton]
    - [1000 × 20000, least squares, L1, 0.05, [82.5, 177], 2.15, [10.456, 10.456], [150, 150], ProxNewton]
    - [1000 × 20000, logistic, LOG, 0.2, [81.2, 231], 2.84, [0.44852, 0.44862], [66, 66], ProxNewton]
    - [1000 × 20000, logistic, LOG, 0.05, [101, 350], 3.46, [0.15871, 0.16024], [89, 95], ProxNewton]
    - [1000 × 20000, logistic, MCP, 0.2, [71.2], null, [0.16476], [76], neither]
    - [1000 × 20000, logistic, L1, 0.2, [67.9, 117], 1.73, [0.53695, 0.53695], [248, 248], ProxNewton]
    - [1000 × 20000, logistic, L1, 0.05, [272, 292], 1.07, [0.23991, 0.23991], [563, 563], ProxNewton]
    - [leukemia, least squares, LOG, 0.2, [5.01, 11.4], 2.27, [0.16178, 0.15902], [6, 4], ProxNewton]
    - [leukemia, least squares, LOG, 0.05, [9, 19.4], 2.16, [0.050895, 0.050895], [25, 25], AndersonCD]
    - [leukemia, least squares, MCP, 0.2, [4.66, 8.44], 1.81, [0.16294, 0.16652], [6, 6], AndersonCD]
    - [leukemia, least squares, MCP, 0.05, [10.5, 16.2], 1.54, [0.029054, 0.032459], [16, 17], AndersonCD]
    - [leukemia, least squares, L1, 0.2, [4.1, 10.3], 2.5, [0.21055, 0.21055], [23, 23], ProxNewton]
    - [leukemia, least squares, L1, 0.05, [7.96, 16.4], 2.06, [0.06639, 0.06639], [49, 49], AndersonCD]
    - [leukemia, logistic, LOG, 0.2, [4.18, 7.77], 1.86, [0.12075, 0.10964], [3, 3], ProxNewton]
    - [leukemia, logistic, LOG, 0.05, [4.33, 117], 27.0, [0.029779, 0.041649], [3, 5], AndersonCD]
    - [leukemia, logistic, L1, 0.2, [4.09, 8.28], 2.02, [0.35541, 0.35541], [18, 18], ProxNewton]
    - [leukemia, logistic, L1, 0.05, [5.14, 8.74], 1.7, [0.13691, 0.13691], [26, 26], ProxNewton]
    - [colon, least squares, LOG, 0.2, [2.57, 4.1], 1.6, [0.23069, 0.23147], [7, 7], AndersonCD]
    - [colon, least squares, LOG, 0.05, [12.6, 13.4], 1.06, [0.085435, 0.09615], [20, 29], AndersonCD]
    - [colon, least squares, MCP, 0.2, [3.34, 4.08], 1.22, [0.21709, 0.22908], [8, 8], AndersonCD]
    - [colon, least squares, MCP, 0.05, [8.32, 12.3], 1.48, [0.039531, 0.042678], [25, 25], AndersonCD]
    - [colon, least squares, L1, 0.2, [2.43, 4.8], 1.97, [0.27606, 0.27606], [20, 20], ProxNewton]
    - [colon, least squares, L1, 0.05, [9.28, 18.3], 1.97, [0.11513, 0.11513], [48, 48], AndersonCD]
    - [colon, logistic, LOG, 0.2, [4.14], null, [0.20218], [5], neither]
    - [colon, logistic, LOG, 0.05, [7.08, 11], 1.55, [0.049651, 0.050345], [6, 7], ProxNewton]
    - [colon, logistic, L1, 0.2, [2.61, 2.88], 1.1, [0.43067, 0.43067], [14, 14], ProxNewton]
    - [colon, logistic, L1, 0.05, [3.92, 7.98], 2.04, [0.19875, 0.19875], [25, 25], ProxNewton]
    - [pcmac, least squares, LOG, 0.2, [9.46, 6.88], 0.73, [0.40636, 0.40636], [84, 84], AndersonCD]
    - [pcmac, least squares, LOG, 0.05, [509, 173], 0.34, [0.23347, 0.23347], [626, 624], AndersonCD]
    - [pcmac, least squares, MCP, 0.2, [10.3, 7.24], 0.7, [0.3879, 0.3878], [63, 65], AndersonCD]
    - [pcmac, least squares, MCP, 0.05, [224, 85.5], 0.38, [0.16934, 0.16818], [385, 379], AndersonCD]
    - [pcmac, least squares, L1, 0.2, [8.32, 6.33], 0.76, [0.41431, 0.41431], [95, 94], AndersonCD]
    - [pcmac, least squares, L1, 0.05, [207, 45.5], 0.22, [0.23888, 0.23888], [673, 672], AndersonCD]
    - [pcmac, logistic, LOG, 0.2, [19.1, 149], 7.79, [0.42129, 0.4217], [25, 25], AndersonCD]
    - [pcmac, logistic, LOG, 0.05, [44.9], null, [0.21441], [129], neither]
    - [pcmac, logistic, L1, 0.2, [8.57, 5.9], 0.69, [0.57781, 0.57781], [65, 65], ProxNewton]
    - [pcmac, logistic, L1, 0.05, [33.9, 44], 1.3, [0.33722, 0.33722], [419, 417], ProxNewton]
    - [eyedata, least squares, LOG, 0.2, [1.74, 3.62], 2.08, [0.0054588, 0.0054588], [15, 15], AndersonCD]
    - [eyedata, least squares, LOG, 0.05, [2.2, 3.97], 1.8, [0.0030688, 0.0030688], [24, 24], AndersonCD]
    - [eyedata, least squares, MCP, 0.2, [1.62, 1.85], 1.14, [0.004695, 0.0048487], [3, 3], AndersonCD]
    - [eyedata, least squares, MCP, 0.05, [5.31, 4.7], 0.89, [0.0020871, 0.0020546], [18, 17], AndersonCD]
    - [eyedata, least squares, L1, 0.2, [1.46, 2.93], 2.01, [0.0054777, 0.0054777], [18, 18], AndersonCD]
    - [eyedata, least squares, L1, 0.05, [3.97, 6.84], 1.72, [0.0030729, 0.0030729], [24, 24], AndersonCD]
    - [eyedata, logistic, LOG, 0.2, [5.56, 6.19], 1.11, [0.44984, 0.43936], [4, 6], ProxNewton]
    - [eyedata, logistic, LOG, 0.05, [8.55, 19.2], 2.24, [0.13255, 0.14637], [17, 21], ProxNewton]
    - [eyedata, logistic, MCP, 0.2, [5.37, 150], 27.88, [0.38949, 0.38473], [6, 6], AndersonCD]
    - [eyedata, logistic, L1, 0.2, [2.02, 2.72], 1.34, [0.54193, 0.54193], [13, 13], ProxNewton]
    - [eyedata, logistic, L1, 0.05, [4.07, 8.13], 2.0, [0.38138, 0.38138], [33, 33], ProxNewton]
    blank: –
  no-minimiser-summary:
    columns:
      cases: d
      median: .2f
      mean: .2f
      least: .2f
      most: .1f
    rows:
    - [9, 23.11, null, 8.0, 33.7]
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
    - [200 × 5000, logistic, MCP, 0.2, [9.39, 316], 33.68, [0.041031, 0.043087], [20, 21], AndersonCD]
    - [200 × 5000, logistic, MCP, 0.05, [9.12, 250], 27.38, [0.003847, 0.0047473], [30, 37], AndersonCD]
    - [700 × 9000, logistic, MCP, 0.05, [33.2, 1117], 33.65, [0.0087345, 0.01065], [73, 89], AndersonCD]
    - [1000 × 20000, logistic, MCP, 0.05, [85], null, [0.0066448], [133], neither]
    - [leukemia, logistic, MCP, 0.2, [4.46, 47.7], 10.7, [0.042857, 0.068572], [5, 8], AndersonCD]
    - [leukemia, logistic, MCP, 0.05, [5.65, 57.7], 10.21, [0.0032154, 0.015535], [6, 29], AndersonCD]
    - [colon, logistic, MCP, 0.2, [4.74, 86.6], 18.25, [0.10635, 0.054789], [5, 10], AndersonCD]
    - [colon, logistic, MCP, 0.05, [6.3, 50.4], 8.0, [0.0027408, 0.0078772], [8, 23], AndersonCD]
    - [pcmac, logistic, MCP, 0.2, [50, 1156], 23.11, [0.25501, 0.27237], [29, 32], AndersonCD]
    - [pcmac, logistic, MCP, 0.05, [94.4], null, [0.033034], [150], neither]
    - [eyedata, logistic, MCP, 0.05, [4.22, 113], 26.71, [0.00559, 0.0094195], [19, 32], AndersonCD]
    blank: –
