"""robot.py FOLDER SCENARIO [PARAMETER...]: starts the node, sends it scans, and prints what came back as JSON."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan, PointCloud2, PointField

import mcreg


def stamped(message, index):
    message.header.frame_id = "lidar"
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(10**11 + index * 10**8, 10**9)
    return message


def cloud_message(cloud):
    data = np.column_stack([cloud.xyz, cloud.intensity]).astype("f4")
    names = ("x", "y", "z", "intensity")
    fields = [PointField(name=name, offset=4 * k, datatype=PointField.FLOAT32, count=1) for k, name in enumerate(names)]
    return PointCloud2(
        height=1, width=len(data), fields=fields, point_step=16, row_step=data.nbytes, data=data.tobytes()
    )


def laser_message(x):
    """From (x, 0), in a room from (-3, -2) to (5, 3)."""
    angles = -3.1 + 0.01 * np.arange(620) + 1e-4
    c, s = np.cos(angles), np.sin(angles)
    ranges = np.minimum((np.where(c > 0, 5, -3) - x) / c, np.where(s > 0, 3, -2) / s)
    return LaserScan(angle_min=angles[0], angle_increment=0.01, range_min=0.1, range_max=30.0, ranges=ranges.tolist())


def drive(folder, scenario):
    robot, odometry, maps, reports = rclpy.create_node("robot"), [], [], []
    kind, topic = (LaserScan, "scan") if scenario == "laser" else (PointCloud2, "points")
    publisher = robot.create_publisher(kind, topic, qos_profile_sensor_data)
    robot.create_subscription(Odometry, "mcreg/odometry", odometry.append, 100)
    robot.create_subscription(PointCloud2, "mcreg/map", maps.append, 1)
    robot.create_subscription(DiagnosticArray, "diagnostics", reports.append, 10)

    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "the node did not answer"
            rclpy.spin_once(robot, timeout_sec=0.02)

    def counts():
        return {pair.key: int(pair.value) for pair in reports[-1].status[0].values}

    wait_for(lambda: publisher.get_subscription_count() > 0 and len(reports) > 1)
    scans = [cloud_message(cloud) for cloud in mcreg.Sequence(folder)]
    if scenario == "flood":
        for index in range(120):
            publisher.publish(stamped(scans[min(index, 11)], index))
            time.sleep(0.002)
    else:
        for index, scan in enumerate([laser_message(0.05 * i) for i in range(12)] if scenario == "laser" else scans):
            publisher.publish(stamped(scan, index))
            wait_for(lambda index=index: len(odometry) > index)
    if scenario == "clouds":
        scans[0].width += 1
        publisher.publish(stamped(scans[0], 12))
    seen = len(reports)
    wait_for(lambda: len(reports) > seen + 1 and maps)
    wait_for(lambda: counts()["received"] == sum(counts()[name] for name in ("tracked", "dropped", "refused")))

    poses = [(m.pose.pose.position, m.pose.pose.orientation) for m in odometry]
    heights = np.frombuffer(maps[-1].data, "f4").reshape(maps[-1].width, -1)[:, 2]
    return {
        "poses": [[p.x, p.y, p.z, q.x, q.y, q.z, q.w] for p, q in poses],
        "covariance": odometry[-1].pose.covariance.tolist(),
        "frames": [odometry[-1].header.frame_id, odometry[-1].child_frame_id],
        "map_points": len(heights),
        "map_floor": float(np.quantile(heights, 0.05)),
        "counts": counts(),
    }


def main(folder, scenario, *parameters):
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    assert not routes, "run this in a network of its own"
    flags = [word for parameter in parameters for word in ("-p", parameter)]
    node = subprocess.Popen([Path(sys.executable).with_name("mcreg-ros"), "--ros-args", *flags], stdout=sys.stderr)
    try:
        heard = {}
        if scenario != "nothing":
            rclpy.init()
            heard = drive(folder, scenario)
            node.send_signal(signal.SIGINT)
        print(json.dumps(heard | {"exit": node.wait(60)}))
    finally:
        node.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
