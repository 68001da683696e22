#pragma once

#include <mcreg/core/cloud_view.h>
#include <mcreg/core/table.h>

#include <string>
#include <utility>
#include <vector>

namespace mcreg {

/// A cloud that owns its points: an array for each coordinate and each channel. Positions are stored in single
/// precision about an origin in double precision, so that survey coordinates keep their millimetres.
class ChannelCloud {
 public:
  ChannelCloud() = default;

  /// `size` points at `origin`, with zero in each channel.
  ChannelCloud(std::size_t size, std::vector<std::string> channel_names,
               const Eigen::Vector3d& origin = Eigen::Vector3d::Zero())
      : origin_(origin), names_(std::move(channel_names)), table_(3 + names_.size(), size) {}

  /// The number of points.
  std::size_t size() const { return table_.size(); }
  /// The names of the channels, in order.
  const std::vector<std::string>& channelNames() const { return names_; }
  /// The point that stored positions are measured from.
  const Eigen::Vector3d& origin() const { return origin_; }

  /// Point `i`, origin included.
  Eigen::Vector3d position(std::size_t i) const { return origin_ + table_.vector(0, i).cast<double>(); }
  /// Moves point `i`.
  void setPosition(std::size_t i, const Eigen::Vector3d& p) { table_.setVector(0, i, (p - origin_).cast<float>()); }

  /// The values of channel `c`, one for each point.
  float* channel(std::size_t c) { return table_[3 + c]; }
  /// The values of channel `c`, one for each point.
  const float* channel(std::size_t c) const { return table_[3 + c]; }

  /// A view that is valid while this cloud is.
  CloudView view() const {
    CloudView view;
    view.size = size();
    if (view.size == 0) return view;
    for (int k = 0; k < 3; ++k) view.position[k] = {table_[k], sizeof(float), ScalarType::Float32, 1, origin_[k]};
    for (std::size_t c = 0; c < names_.size(); ++c) view.channels.push_back({names_[c], Column::of(channel(c))});
    return view;
  }
  /// A cloud can stand wherever a view is asked for.
  operator CloudView() const { return view(); }

  /// @cond Not part of the public interface: x, y, z about the origin, then the channels.
  detail::Table& table() { return table_; }
  const detail::Table& table() const { return table_; }
  /// @endcond

 private:
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  std::vector<std::string> names_;
  detail::Table table_;
};

}  // namespace mcreg
