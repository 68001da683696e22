# The defaults. Copy this file, and give it to a launch file as params_file. docs/ros2.md lists all parameters.
/**:
  ros__parameters:
    map_frame: map
    odom_frame: odom
    base_frame: ""            # Empty: base_link, or else the highest frame that the sensor is fixed to.
    publish_tf: true
    transform_tolerance: 0.5  # Seconds for which the transform from map to odom holds after its scan.
    map_period: 2.0           # Seconds between two maps.
    threads: 0                # 0: all cores.
    # grid_cell: 0.05         # Metres. By default it follows from the scans.
    # method: gsicp           # For a vehicle on open ground.
