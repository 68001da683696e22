#include <mcreg/slam/odometry.h>

#include "slam/maps/dense_map.h"
#include "slam/tracking/tracker.h"

namespace mcreg::slam {

class Odometry::State {
 public:
  explicit State(const OdometryOptions& options) : tracker(options), dense(options) {}

  detail::Tracker tracker;
  detail::DenseMap dense;
  ChannelCloud keyframe;  ///< The last, in the user's coordinates.
  double voxel = 0;
};

Odometry::Odometry(const OdometryOptions& options) : state_(std::make_unique<State>(options)) {}
Odometry::~Odometry() = default;
Odometry::Odometry(Odometry&&) noexcept = default;
Odometry& Odometry::operator=(Odometry&&) noexcept = default;

Estimate Odometry::add(const Frame& frame) {
  detail::Tracker& tracker = state_->tracker;
  Estimate estimate = tracker.toUser(tracker.add(frame));
  state_->dense.add(tracker.takeWholeScans(), 0, detail::Pose::Identity());
  if (estimate.keyframe) {
    state_->keyframe = tracker.toUser(tracker.view()->points());
    state_->voxel = tracker.view()->voxel() / 2;
  }
  return estimate;
}

void Odometry::addImu(const ImuSample& sample) { state_->tracker.imu().add(sample); }
ImuReport Odometry::imu() const { return state_->tracker.toUser(state_->tracker.imu().report()); }
std::vector<std::string> Odometry::notes() const { return state_->tracker.notes(); }

ChannelCloud Odometry::localMap() const {
  const detail::KeyframeWindow* window = state_->tracker.window();
  return window != nullptr ? state_->tracker.toUser(window->merged(detail::Pose::Identity(), mapVoxel()))
                           : ChannelCloud();
}

const ChannelCloud& Odometry::lastKeyframe() const { return state_->keyframe; }
double Odometry::mapVoxel() const { return state_->voxel; }

ChannelCloud Odometry::denseMap() const { return state_->dense.whole({state_->tracker.userFrame()}); }
void Odometry::denseMap(const MapVisitor& visit) const { state_->dense.build({state_->tracker.userFrame()}, visit); }

}  // namespace mcreg::slam
