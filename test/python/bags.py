"""Writes scans as each kind of bag, with rosbags' and mcap's own writers."""

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

KINDS = ("ros1", "ros1-lz4", "ros1-bz2", "ros1-mcap", "sqlite", "sqlite-zstd-file", "sqlite-zstd-message", "mcap")
START = 1_700_000_000
LIVOX = {
    "livox_ros_driver2/msg/CustomPoint": "uint32 offset_time\nfloat32 x\nfloat32 y\nfloat32 z\n"
    "uint8 reflectivity\nuint8 tag\nuint8 line",
    "livox_ros_driver2/msg/CustomMsg": "std_msgs/Header header\nuint64 timebase\nuint32 point_num\nuint8 lidar_id\n"
    "uint8[3] rsvd\nCustomPoint[] points",
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
}


class Bag:
    def __init__(self, kind):
        self.kind, self.ros1, self.messages = kind, kind.startswith("ros1"), []
        self.store = get_typestore(Stores.ROS1_NOETIC if self.ros1 else Stores.ROS2_HUMBLE)
        for name, text in LIVOX.items():
            self.store.register(get_types_from_msg(text, name))

    def make(self, type, *values):
        return self.store.types[type.replace("/", "/msg/")](*values)

    def header(self, time, frame):
        stamp = self.make("builtin_interfaces/Time", START + int(time), round(time % 1 * 1e9))
        return self.make("std_msgs/Header", *[0] * self.ros1, stamp, frame)

    def add(self, topic, time, type, *values):
        self.messages.append((topic, round((START + time + 0.05) * 1e9), self.make(type, *values)))

    def add_cloud(self, topic, time, cloud, frame="lidar", stamp=None):
        colored = cloud.rgb is not None
        data = np.column_stack([cloud.xyz, cloud.intensity, *[cloud.rgb] * colored]).astype("f4")
        names = ("x", "y", "z", "intensity", "r", "g", "b")[: data.shape[1]]
        fields = [self.make("sensor_msgs/PointField", name, 4 * k, 7, 1) for k, name in enumerate(names)]
        layout = 1, len(data), fields, False, 4 * len(names), data.nbytes, data.view("u1").ravel(), True
        self.add(topic, time, "sensor_msgs/PointCloud2", self.header(time if stamp is None else stamp, frame), *layout)

    def placed(self, pose, vector):
        yaw = np.arctan2(pose[1, 0], pose[0, 0])
        turned = self.make("geometry_msgs/Quaternion", 0, 0, np.sin(yaw / 2), np.cos(yaw / 2))
        return self.make(vector, *pose[:3, 3]), turned

    def add_odometry(self, topic, time, pose):
        still = self.make("geometry_msgs/Vector3", 0, 0, 0)
        place = self.make("geometry_msgs/Pose", *self.placed(pose, "geometry_msgs/Point"))
        twist = self.make("geometry_msgs/Twist", still, still)
        parts = (
            self.make("geometry_msgs/PoseWithCovariance", place, np.zeros(36)),
            self.make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
        )
        self.add(topic, time, "nav_msgs/Odometry", self.header(time, "odom"), "base_link", *parts)

    def add_imu(self, topic, time, rate, acceleration):
        unknown, level = np.zeros(9), self.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        rate, acceleration = (
            self.make("geometry_msgs/Vector3", *rate),
            self.make("geometry_msgs/Vector3", *acceleration),
        )
        self.add(
            topic,
            time,
            "sensor_msgs/Imu",
            self.header(time, "imu"),
            level,
            unknown,
            rate,
            unknown,
            acceleration,
            unknown,
        )

    def add_transform(self, parent, child, pose):
        transform = self.make("geometry_msgs/Transform", *self.placed(pose, "geometry_msgs/Vector3"))
        stamped = self.make("geometry_msgs/TransformStamped", self.header(0, parent), child, transform)
        self.add("/tf_static", 0, "tf2_msgs/TFMessage", [stamped])

    def write(self, folder):
        """Returns the file, or the folder of a ROS 2 bag."""
        if self.kind == "ros1-mcap":
            return self._write_ros1_mcap(folder / "run.mcap")
        path = folder / ("run.bag" if self.ros1 else "run")
        if self.ros1:
            writer = rosbag1.Writer(path)
            if self.kind != "ros1":
                writer.set_compression(writer.CompressionFormat[self.kind[-3:].upper()])
        else:
            plugin = rosbag2.StoragePlugin.MCAP if self.kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
            writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
            if "zstd" in self.kind:
                mode = rosbag2.CompressionMode[self.kind.split("-")[-1].upper()]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        serialize, connections = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr, {}
        with writer:
            for topic, time, message in self.messages:
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=self.store)
                writer.write(connections[topic], time, serialize(message, message.__msgtype__))
        return path

    def _write_ros1_mcap(self, path):
        with path.open("wb") as file:
            writer, channels = McapWriter(file, compression=CompressionType.ZSTD), {}
            writer.start("ros1")
            for topic, time, message in self.messages:
                type = message.__msgtype__
                if topic not in channels:
                    text = self.store.generate_msgdef(type)[0].encode()
                    schema = writer.register_schema(type.replace("/msg", ""), "ros1msg", text)
                    channels[topic] = writer.register_channel(topic, "ros1", schema)
                writer.add_message(channels[topic], time, bytes(self.store.serialize_ros1(message, type)), time)
            writer.finish()
        return path


def of_scans(kind, scans):
    bag = Bag(kind)
    for scan in scans:
        bag.add_cloud("/points", scan.time, scan)
    return bag
