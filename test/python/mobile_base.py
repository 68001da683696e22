"""mobile_base.py FOLDER SCENARIO NODE: a simulated base with wheels and a TF tree. It starts the node, drives, and
prints what came back as JSON."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, Imu, LaserScan
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from mcreg._arrays import pose_matrix

LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A hall with two pillars, as the lowest and highest corners of boxes. Turned by half, it looks the same.
BOXES = np.array([[[-6, -4, 0], [6, 4, 2.5]], [[2, 1.5, 0], [3, 2.2, 2.5]], [[-3, -2.2, 0], [-2, -1.5, 2.5]]])
LASER = [0.2, 0.0, 0.3], [0.0, 0.0, np.sin(0.25), np.cos(0.25)]
CAMERA = [0.2, 0.0, 0.8], [-0.5, 0.5, -0.5, 0.5]
SPEED, TURN_RATE = 0.5, 0.1


def planar(x, y, yaw):
    return [x, y, 0.0], [0.0, 0.0, np.sin(yaw / 2), np.cos(yaw / 2)]


def on_arc(seconds, start=(0, 0, 0), speed=SPEED, rate=TURN_RATE):
    x, y, yaw = start
    heading, radius = yaw + rate * seconds, speed / rate
    return planar(x + radius * (np.sin(heading) - np.sin(yaw)), y - radius * (np.cos(heading) - np.cos(yaw)), heading)


def ranges(pose, rays):
    with np.errstate(divide="ignore"):
        ends = (BOXES[:, :, None] - pose[:3, 3]) / (rays @ pose[:3, :3].T)
    near, far = ends.min(1).max(-1), ends.max(1).min(-1)
    return np.minimum(far[0], np.where((near[1:] > 0) & (near[1:] < far[1:]), near[1:], np.inf).min(0))


def header(frame, seconds):
    sec, nanosec = divmod(round(1e9 * (1000 + seconds)), 10**9)
    return Header(frame_id=frame, stamp=Time(sec=sec, nanosec=nanosec))


def fill(position, rotation, pose):
    position.x, position.y, position.z = map(float, pose[0])
    rotation.x, rotation.y, rotation.z, rotation.w = map(float, pose[1])


def matrix(p, q):
    return pose_matrix([p.x, p.y, p.z], [q.x, q.y, q.z, q.w])


def transform(parent, child, pose, seconds=0):
    message = TransformStamped(header=header(parent, seconds), child_frame_id=child)
    fill(message.transform.translation, message.transform.rotation, pose)
    return TFMessage(transforms=[message])


class Base:
    def __init__(self):
        self.node = node = rclpy.create_node("base")
        self.odometry, self.grids, self.links = [], [], {}
        self.noise = np.random.default_rng(1)
        sensors = {"scan": LaserScan, "depth/image": Image, "depth/camera_info": CameraInfo, "imu": Imu}
        self.out = {
            topic: node.create_publisher(kind, topic, qos_profile_sensor_data) for topic, kind in sensors.items()
        }
        others = {"tf": TFMessage, "initialpose": PoseWithCovarianceStamped, "wheel_odometry": Odometry}
        self.out |= {topic: node.create_publisher(kind, topic, 100) for topic, kind in others.items()}
        mounts = transform("base_link", "laser", LASER).transforms + transform("base_link", "camera", CAMERA).transforms
        node.create_publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=mounts))
        node.create_subscription(Odometry, "mcreg/odometry", self.odometry.append, 100)
        node.create_subscription(OccupancyGrid, "map", self.grids.append, LATCHED)
        node.create_subscription(TFMessage, "tf", self.hear, 100)

    def hear(self, message):
        for link in message.transforms:
            pose = matrix(link.transform.translation, link.transform.rotation)
            self.links[f"{link.header.frame_id} {link.child_frame_id}"] = pose

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "the node did not answer"
            rclpy.spin_once(self.node, timeout_sec=0.01)

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.wait_for(lambda: time.monotonic() > end)

    @contextmanager
    def running(self, command):
        self.odometry.clear()
        self.grids.clear()
        self.links.clear()
        process = subprocess.Popen(command, stdout=sys.stderr)
        try:
            self.wait_for(lambda: self.out["scan"].get_subscription_count() > 0)
            self.pause(1.5)
            yield
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
            self.wait_for(lambda: self.out["scan"].get_subscription_count() == 0)
        finally:
            process.kill()

    def send(self, topic, message):
        count = len(self.odometry)
        self.pause(0.03)
        self.out[topic].publish(message)
        self.wait_for(lambda: len(self.odometry) > count)

    def drive_with_laser(self, start, steps, first_second=0):
        """The wheels read 5% long, and drift to the left."""
        angles = -3.1 + 0.01 * np.arange(620)
        rays = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        for seconds in 0.1 * np.array(steps):
            wheels = on_arc(seconds, (40, -7, 1), 1.05 * SPEED, 1.3 * TURN_RATE)
            self.out["tf"].publish(transform("odom", "base_link", wheels, first_second + seconds))
            truth = pose_matrix(*on_arc(seconds, start))
            seen = ranges(truth @ pose_matrix(*LASER), rays) + self.noise.normal(0, 0.005, len(rays))
            scan = LaserScan(header=header("laser", first_second + seconds), ranges=seen.tolist())
            scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max = angles[0], 0.01, 0.1, 30.0
            self.send("scan", scan)
        self.pause(0.3)
        return truth

    def call(self, name):
        client = self.node.create_client(Trigger, f"mcreg/{name}")
        self.wait_for(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        self.wait_for(answer.done)
        return answer.result().success

    def report(self, truth, origin):
        """`origin` is the map's frame in the hall's."""
        self.wait_for(lambda: self.grids)
        self.pause(0.5)
        grid, into_map = self.grids[-1], np.linalg.inv(origin)
        corner = matrix(grid.info.origin.position, grid.info.origin.orientation)
        cells = np.reshape(grid.data, (grid.info.height, grid.info.width))

        def around(x, y):
            column, row = ((np.linalg.inv(corner) @ into_map @ [x, y, 0, 1])[:2] / grid.info.resolution).astype(int)
            return int(cells[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2].max())

        error = np.linalg.inv(into_map @ truth) @ self.links["map odom"] @ self.links["odom base_link"]
        return {
            "links": sorted(self.links),
            "error": np.abs(error - np.eye(4)).max(),
            "grid": {"frame": grid.header.frame_id, "wall": around(0, 4), "floor": around(0, 1.5)},
        }


def site(base, folder, node):
    start, heard = (-3.0, 0.0, 0.0), {}
    origin = pose_matrix(*planar(*start))

    def scans_saved():
        return json.loads((folder / "manifest.json").read_text())["scans"]

    with base.running([*node, "-p", "mode:=mapping", "-p", f"save_folder:={folder}", "-p", "map_period:=0.2"]):
        heard["saved too early"] = base.call("save")
        base.drive_with_laser(start, range(60))
        heard["saved"] = [base.call("save") and scans_saved()]
        heard["mapping"] = base.report(base.drive_with_laser(start, range(60, 90)), origin)
    heard["saved"].append(scans_saved())

    with base.running([*node, "-p", "mode:=localization", "-p", f"map:={folder}"]):
        start = (1.0, -1.0, 2.0)
        base.drive_with_laser(start, range(10), 500)
        heard["links before the initial pose"] = sorted(base.links)
        guess = PoseWithCovarianceStamped(header=header("map", 0))
        fill(guess.pose.pose.position, guess.pose.pose.orientation, on_arc(1, (4.3, -0.8, 2.1)))
        guess.pose.covariance = np.diag([0.25, 0.25, 0, 0, 0, 0.069]).ravel()  # As RViz sends it.
        base.out["initialpose"].publish(guess)
        base.pause(0.3)
        heard["localization"] = base.report(base.drive_with_laser(start, range(10, 30), 500), origin)
        heard["reset"] = base.call("reset")
    return heard


def camera(base, _, node):
    """The camera sees only the floor and one flat wall, so the wheels must tell the way along that wall."""
    u, v = np.meshgrid((np.arange(160) - 79.5) / 200, (np.arange(120) - 59.5) / 200)
    rays = np.column_stack([u.ravel(), v.ravel(), np.ones(u.size)])
    info = CameraInfo(header=header("camera", 0), width=160, height=120, k=[200.0, 0, 79.5, 0, 200, 59.5, 0, 0, 1])
    start = (-1.0, -0.5, -1.4)
    with base.running([*node, "-p", "mode:=odometry"]):
        for step in range(25):
            seconds = 0.1 * step
            for sample in range(-9, 1):
                imu = Imu(header=header("base_link", seconds + 0.01 * sample))
                imu.angular_velocity.z = TURN_RATE
                imu.linear_acceleration.y, imu.linear_acceleration.z = SPEED * TURN_RATE, 9.81
                base.out["imu"].publish(imu)
                base.pause(0.002)
            wheels = Odometry(header=header("odom", seconds), child_frame_id="base_link")
            fill(wheels.pose.pose.position, wheels.pose.pose.orientation, on_arc(seconds))
            base.out["wheel_odometry"].publish(wheels)
            base.out["depth/camera_info"].publish(info)
            depths = ranges(pose_matrix(*on_arc(seconds, start)) @ pose_matrix(*CAMERA), rays)
            data = (1000 * depths + base.noise.normal(0, 2, len(rays))).round().astype("<u2").tobytes()
            picture = Image(
                header=header("camera", seconds), width=160, height=120, encoding="16UC1", step=320, data=data
            )
            base.send("depth/image", picture)
        base.pause(0.3)
        last = base.odometry[-1]
        linear, angular = last.twist.twist.linear, last.twist.twist.angular
        return {
            "links": sorted(base.links),
            "frames": [last.header.frame_id, last.child_frame_id],
            "error": np.abs(base.links["odom base_link"] - pose_matrix(*on_arc(seconds))).max(),
            "twist": [linear.x, linear.y, linear.z, angular.x, angular.y, angular.z],
        }


def main(folder, scenario, *node):
    assert not Path("/proc/net/route").read_text().splitlines()[1:], "run this in a network of its own"
    rclpy.init()
    print(json.dumps({"site": site, "camera": camera}[scenario](Base(), Path(folder), node)))


if __name__ == "__main__":
    main(*sys.argv[1:])
