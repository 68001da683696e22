"""The tree of frames that a bag's transforms describe."""

from typing import Any

import numpy as np

from .._arrays import Array, pose_matrix

TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")


def matrix(position: Any, rotation: Any) -> Array:
    return pose_matrix([position.x, position.y, position.z], [rotation.x, rotation.y, rotation.z, rotation.w])


class Frames:
    """Each frame keeps the first transform that is given for it."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Array]] = {}

    def add(self, message: Any) -> None:
        for t in message.transforms:
            if (child := t.child_frame_id.lstrip("/")) in self._parents:
                continue
            shift, turn = t.transform.translation, t.transform.rotation
            size = np.linalg.norm([turn.x, turn.y, turn.z, turn.w])
            if size > 0 and np.isfinite([size, shift.x, shift.y, shift.z]).all():  # A node may start with none.
                self._parents[child] = t.header.frame_id.lstrip("/"), matrix(shift, turn)

    def pose(self, frame: str, within: str) -> Array | None:
        """That of one frame in another; None if no transforms join them."""
        (root, pose), (other_root, other) = self._to_root(frame), self._to_root(within)
        return np.linalg.inv(other) @ pose if root == other_root else None

    def _to_root(self, frame: str) -> tuple[str, Array]:
        frame, pose = frame.lstrip("/"), np.eye(4)
        for _ in self._parents:  # No further, should the frames form a ring.
            if frame in self._parents:
                frame, pose = self._parents[frame][0], self._parents[frame][1] @ pose
        return frame, pose
