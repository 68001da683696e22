"""A ROS 2 node for odometry, mapping or localization: `mcreg-ros`, with the topics and parameters of docs/ros2.md."""

import signal
import sys

try:
    import rclpy
    from rclpy.executors import ExternalShutdownException

    from ._node.maps import Maps
    from ._node.settings import read_settings
    from ._node.tracking import Tracking
except ImportError as missing:
    raise ImportError(f"mcreg's node needs ROS 2's {missing.name}: source ROS's setup.bash first") from missing

__all__ = ["main"]


def main() -> None:
    """Runs the node until it is interrupted, and then saves its map if it has a folder for that."""
    rclpy.init()
    node = rclpy.create_node("mcreg")
    try:
        settings = read_settings(node)
    except (TypeError, ValueError, OSError) as error:
        print(f"mcreg-ros: {error}", file=sys.stderr)
        sys.exit(2)
    tracking = Tracking(node, settings)
    maps = Maps(node, settings, tracking)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception:
        if rclpy.ok():  # Otherwise a signal ended ROS in the middle of a call.
            raise
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):  # A launcher repeats them, and would cut the saving short.
            signal.signal(number, signal.SIG_IGN)
        tracking.stop()
        maps.stop()
        if settings.save_folder is not None:
            print(f"mcreg-ros: {maps.save()[1]}", file=sys.stderr)
        node.destroy_node()
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
