network: tiny
work_limit: 2
workers: 1
grids:
  - {traffic: matrix, topology: copy, technologies: single, dem: [low, high], method: two_step}
  - {traffic: matrix, topology: copy, technologies: single, method: [complete, auto]}
  - {traffic: matrix, topology: copy, technologies: single, bundle: 1, sold: 1.0e+7, method: complete}
  - {problem: modular, gap: 0.01, rate: 1000, wavelengths: 8, method: arc}
  - {problem: layered, gap: 0.01, layers: 2, method: nff}
