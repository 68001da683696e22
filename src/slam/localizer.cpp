#include <mcreg/slam/localizer.h>

#include "slam/localization/map_follower.h"

namespace mcreg::slam {

class Localizer::State {
 public:
  template <typename Map>
  State(const Map& map, const OdometryOptions& options)
      : follower(map), pipeline(options, detail::MapFollower::unknownPlace(), [this](detail::TrackedScan&& scan) {
          std::optional<detail::Placement> placement = follower.place(scan);
          if (placement) placement->keyframe = scan.estimate.keyframe;
          return placement;
        }) {
    detail::require(options.map_voxel == 0, "a run in a map from before makes no map, so it takes no voxel for one");
  }

  detail::MapFollower follower;
  detail::Pipeline pipeline;
};

Localizer::Localizer(const CloudView& map, const OdometryOptions& options)
    : state_(std::make_unique<State>(map, options)) {}
Localizer::Localizer(const SavedMap& map, const OdometryOptions& options)
    : state_(std::make_unique<State>(map.contents, options)) {}
Localizer::~Localizer() = default;
Localizer::Localizer(Localizer&&) noexcept = default;
Localizer& Localizer::operator=(Localizer&&) noexcept = default;

Estimate Localizer::add(const Frame& frame) { return state_->pipeline.add(frame); }
void Localizer::setPose(const PoseGuess& guess) { state_->pipeline.setPose(guess); }
void Localizer::addImu(const ImuSample& sample) { state_->pipeline.tracker().imu().add(sample); }
ImuReport Localizer::imu() const { return state_->pipeline.imu(); }
std::vector<std::string> Localizer::notes() const { return state_->pipeline.tracker().notes(); }

std::optional<Eigen::Matrix4d> Localizer::start() const {
  const std::optional<detail::Pose> pose = state_->pipeline.start();
  return pose ? std::optional(pose->matrix()) : std::nullopt;
}

}  // namespace mcreg::slam
