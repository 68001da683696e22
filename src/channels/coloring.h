#pragma once

#include <mcreg/channels/picture.h>
#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/pose.h>

#include <functional>

#include "channels/exposure.h"

namespace mcreg::detail {

/// The colours that earlier scans have shown at some points. They are given as x, y and z in rows.
using ExpectedColors = std::function<ColorSample(const Table& points)>;

/// The same points with red, green and blue as their first channels. If they have no colour, it is NaN.
CloudView withColorChannels(const CloudView& cloud);

/// Sets the colour of a cloud that has those channels, and is deskewed. `cameras` has each picture's pose at its own
/// time. They and `scanner` are measured from the cloud's origin. `expected` may be empty.
void colorFromPictures(ChannelCloud& cloud, const Eigen::Vector3d& scanner, const std::vector<io::Picture>& pictures,
                       const std::vector<Pose>& cameras, const ExpectedColors& expected);

}  // namespace mcreg::detail
