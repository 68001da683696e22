"""Which topics hold what, and which of them the user means."""

import re
import struct
from contextlib import suppress

from .decoding import HEADER_SIZE, Cursor
from .part import Topic
from .storage import Storage

CLOUDS = ("sensor_msgs/msg/PointCloud2", "sensor_msgs/msg/LaserScan")
IMAGE = "sensor_msgs/msg/Image"
PICTURES = (IMAGE, "sensor_msgs/msg/CompressedImage")
TRIES = 20
"""Messages at a topic's start that may be broken before the topic is given up."""


def cloud_topics(storage: Storage) -> list[Topic]:
    livox = [
        topic.type
        for topic in storage.counts
        if topic.type.endswith("/CustomMsg")
        and (topic.type.startswith("livox") or "offset_time" in storage.definition(topic))
    ]
    return storage.of_type(*CLOUDS, *livox)


def first_header(storage: Storage, topic: Topic) -> Cursor | None:
    """With the first few members after it still to be read."""
    for entry in storage.entries(topic):
        with suppress(ValueError, struct.error):
            return Cursor(storage.read(entry, 2 * HEADER_SIZE))
    return None


def has_depths(storage: Storage, topic: Topic) -> bool:
    """Of a topic with pictures. Infrared ones have the encodings of depths, and only their names tell."""
    encoding = ""
    with suppress(struct.error):
        if (cursor := first_header(storage, topic)) is not None:
            cursor.numbers("I", 2 if topic.type == IMAGE else 0)
            encoding = cursor.text().lower()
    if re.search(r"(^|[/_])(ir|infra\w*|confidence|disparity|amplitude|thermal)([/_]|$)", topic.name.lower()):
        return False
    by_name = "depth" in topic.name.lower() and (encoding.startswith("mono16") or encoding == "png")
    return by_name or encoding.startswith(("16uc1", "32fc1")) or "compresseddepth" in encoding


def listed(storage: Storage, topics: list[Topic]) -> str:
    return ", ".join(f"{topic.name} ({storage.counts[topic]})" for topic in sorted(topics))


def choose(storage: Storage, given: str, topics: list[Topic], what: str, flag: str) -> Topic:
    """The one that is named, or else the only one. Raises ValueError."""
    if not given and len(topics) == 1:
        return topics[0]
    for topic in topics:
        if given and topic.name.lstrip("/") == given.lstrip("/"):
            return topic
    if not topics:
        present = [f"{t.name} ({t.type.rpartition('/')[2]}, {count})" for t, count in sorted(storage.counts.items())]
        raise ValueError(
            f"no topic has {what}"
            + (f", so {flag} cannot be {given}" if given else "")
            + (f"; its topics are {', '.join(present)}" if present else "; it has no messages at all")
        )
    if given:
        raise ValueError(f"{flag} cannot be {given}; the topics with {what} are {listed(storage, topics)}")
    raise ValueError(f"several topics have {what}; choose one with {flag}: {listed(storage, topics)}")


def default_depths(storage: Storage, topics: list[Topic]) -> list[Topic]:
    """A depth camera publishes its depths in several forms. If there is one camera, this leaves the best of them."""
    cameras = {
        re.split(r"/[^/]*depth", topic.name, maxsplit=1)[0] if "depth" in topic.name else topic.name for topic in topics
    }
    if len(cameras) != 1:
        return topics

    def merit(topic: Topic) -> tuple[bool, ...]:
        is_complete = storage.counts[topic] > 0.9 * max(storage.counts[other] for other in topics)
        return is_complete, "aligned" in topic.name or "registered" in topic.name, topic.type == IMAGE

    return [max(topics, key=merit)]
