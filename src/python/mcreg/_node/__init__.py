"""The parts of the ROS 2 node. They move messages to and from the library's Robot, which has all the logic."""
