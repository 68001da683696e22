#pragma once

// All that needs no PCL. Link the components that you call: mcreg::core, mcreg::io, mcreg::slam.
#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>
#include <mcreg/io/reader.h>
#include <mcreg/io/ros.h>
#include <mcreg/io/sequence.h>
#include <mcreg/methods/align.h>
#include <mcreg/methods/merge.h>
#include <mcreg/segmentation/ground.h>
#include <mcreg/slam/localizer.h>
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>
#include <mcreg/slam/trajectory_error.h>
#include <mcreg/version.h>
