"""From a bag's bytes to messages."""

import struct
from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from .storage import Message, Topic

# Livox's, for a bag from before ROS 2 Iron, which does not carry its types.
LIVOX = {
    "CustomPoint": "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line",
    "CustomMsg": "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,uint8[3] rsvd,"
    "CustomPoint[] points",
}


@cache
def _typestore(topic: Topic) -> Any:
    store = get_typestore(Stores.ROS1_NOETIC if topic.ros1 else Stores.ROS2_HUMBLE)
    if topic.type not in store.types:
        package = topic.type.rpartition("/")[0]
        own = {f"{package}/{name}": text.replace(",", "\n") for name, text in LIVOX.items()}
        for name, text in ({topic.type: topic.definition} if topic.definition else own).items():
            store.register({k: v for k, v in get_types_from_msg(text, name).items() if k not in store.types})
    return store


def decode(message: Message) -> Any:
    store = _typestore(message.topic)
    return (store.deserialize_ros1 if message.topic.ros1 else store.deserialize_cdr)(message.data, message.topic.type)


def stamp(message: Message) -> float:
    """The header's, without decoding the points: it follows ROS 1's counter, or CDR's mark of the byte order."""
    if len(message.data) < 12:
        return message.received / 1e9
    big_endian = not message.topic.ros1 and message.data[1] == 0
    seconds, nanoseconds = struct.unpack_from(">II" if big_endian else "<II", message.data, 4)
    return float(seconds + nanoseconds / 1e9)


def frame_id(message: Message) -> str:
    """The header's, likewise: a length and the letters follow the stamp."""
    if len(message.data) < 16:
        return ""
    big_endian = not message.topic.ros1 and message.data[1] == 0
    (length,) = struct.unpack_from(">I" if big_endian else "<I", message.data, 12)
    return bytes(message.data[16 : 16 + min(length, 256)]).rstrip(b"\0").decode(errors="replace").lstrip("/")
