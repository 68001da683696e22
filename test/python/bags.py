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
        """The axis of a rotation is the eigenvector of 1, and the trace gives its angle. None gives all zeros."""
        if pose is None:
            return self.make(vector, 0, 0, 0), self.make("geometry_msgs/Quaternion", 0, 0, 0, 0)
        r = pose[:3, :3]
        axis = np.linalg.svd(r - np.eye(3))[2][-1]
        angle = np.arctan2(axis @ (r - r.T)[[2, 0, 1], [1, 2, 0]], np.trace(r) - 1)
        turned = self.make("geometry_msgs/Quaternion", *np.sin(angle / 2) * axis, np.cos(angle / 2))
        return self.make(vector, *pose[:3, 3]), turned

    def add_odometry(self, topic, time, pose, clock=0):
        still = self.make("geometry_msgs/Vector3", 0, 0, 0)
        place = self.make("geometry_msgs/Pose", *self.placed(pose, "geometry_msgs/Point"))
        twist = self.make("geometry_msgs/Twist", still, still)
        parts = (
            self.make("geometry_msgs/PoseWithCovariance", place, np.zeros(36)),
            self.make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
        )
        self.add(topic, time, "nav_msgs/Odometry", self.header(time + clock, "odom"), "base_link", *parts)

    def add_imu(self, topic, time, rate, acceleration, clock=0):
        unknown, level = np.zeros(9), self.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        rate, acceleration = (
            self.make("geometry_msgs/Vector3", *rate),
            self.make("geometry_msgs/Vector3", *acceleration),
        )
        self.add(
            topic,
            time,
            "sensor_msgs/Imu",
            self.header(time + clock, "imu"),
            level,
            unknown,
            rate,
            unknown,
            acceleration,
            unknown,
        )

    def add_picture(self, topic, time, frame, pixels, encoding):
        data = np.frombuffer(pixels.tobytes(), "u1")
        self.add(
            topic,
            time,
            "sensor_msgs/Image",
            self.header(time, frame),
            *pixels.shape[:2],
            encoding,
            0,
            pixels[0].nbytes,
            data,
        )

    def add_compressed(self, topic, time, frame, data, format):
        self.add(
            topic, time, "sensor_msgs/CompressedImage", self.header(time, frame), format, np.frombuffer(data, "u1")
        )

    def add_camera_info(self, topic, frame, shape, intrinsics, model="plumb_bob", d=(), rectified=None, baseline=0):
        def matrix(fx, fy, cx, cy):
            return np.array([[fx, 0, cx, -fx * baseline], [0, fy, cy, 0], [0, 0, 1, 0]], float)

        k, p = matrix(*intrinsics)[:, :3].ravel(), matrix(*(rectified or intrinsics)).ravel()
        whole = self.make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
        parts = model, np.array(d, float), k, np.eye(3).ravel(), p, 0, 0, whole
        self.add(topic, 0, "sensor_msgs/CameraInfo", self.header(0, frame), *shape, *parts)

    def add_transform(self, parent, child, pose, time=0, topic="/tf_static"):
        transform = self.make("geometry_msgs/Transform", *self.placed(pose, "geometry_msgs/Vector3"))
        stamped = self.make("geometry_msgs/TransformStamped", self.header(time, parent), child, transform)
        self.add(topic, time, "tf2_msgs/TFMessage", [stamped])

    def write(self, folder, name="run"):
        """Returns the file, or the folder of a ROS 2 bag."""
        if self.kind == "ros1-mcap":
            return self._write_ros1_mcap(folder / f"{name}.mcap")
        path = folder / (f"{name}.bag" if self.ros1 else name)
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
