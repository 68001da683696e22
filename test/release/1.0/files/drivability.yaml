image: drivability.pgm
mode: trinary
resolution: 0.250000
origin: [-40.500000, -40.500000, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
