#include <mcreg/slam/slam.h>

#include "slam/mapper.h"

namespace mcreg::slam {

class Slam::State {
 public:
  State(const SlamOptions& options, std::shared_ptr<const detail::MapContents> saved)
      : is_live(options.odometry.live),
        mapper(options, std::move(saved)),
        pipeline(options.odometry, mapper.firstPlacement(),
                 [this](detail::TrackedScan&& scan) { return mapper.place(std::move(scan)); }) {}

  /// The result of `ask(mapper)`, once the mapper has taken all the scans so far.
  template <typename Ask>
  auto fromMapper(const Ask& ask) {
    std::optional<decltype(ask(mapper))> answer;
    pipeline.withMap([&] { answer = ask(mapper); });
    return std::move(*answer);
  }

  bool is_live;
  PoseGraph graph;  ///< In live mode, the copy that graph() gave last.
  detail::Mapper mapper;
  detail::Pipeline pipeline;
};

Slam::Slam(const SlamOptions& options) : state_(std::make_unique<State>(options, nullptr)) {}

Slam::Slam(const SavedMap& map, const SlamOptions& options) {
  detail::require(map.contents != nullptr, "the saved map is empty");
  state_ = std::make_unique<State>(options, map.contents);
}

Slam::~Slam() = default;
Slam::Slam(Slam&&) noexcept = default;
Slam& Slam::operator=(Slam&&) noexcept = default;

Estimate Slam::add(const Frame& frame) { return state_->pipeline.add(frame); }
void Slam::setPose(const PoseGuess& guess) { state_->pipeline.setPose(guess); }
void Slam::addImu(const ImuSample& sample) { state_->pipeline.tracker().imu().add(sample); }
ImuReport Slam::imu() const { return state_->pipeline.imu(); }
std::vector<std::string> Slam::notes() const { return state_->pipeline.tracker().notes(); }

std::optional<Eigen::Matrix4d> Slam::start() const {
  const std::optional<detail::Pose> pose = state_->pipeline.start();
  return pose ? std::optional(pose->matrix()) : std::nullopt;
}

GraphSummary Slam::optimize() {
  return state_->fromMapper([&](detail::Mapper& mapper) {
    const GraphSummary summary = mapper.optimize();
    if (const auto correction = mapper.correction()) state_->pipeline.correct(*correction);
    return summary;
  });
}

const PoseGraph& Slam::graph() const {
  if (!state_->is_live) return state_->mapper.graph();
  state_->graph = state_->fromMapper([](detail::Mapper& mapper) { return mapper.graph(); });
  return state_->graph;
}

std::vector<Eigen::Matrix4d> Slam::collectPoses() const {
  return state_->fromMapper([](detail::Mapper& mapper) { return mapper.poses(); });
}
ChannelCloud Slam::map() const {
  return state_->fromMapper([](detail::Mapper& mapper) { return mapper.map(); });
}
ChannelCloud Slam::denseMap() const {
  return state_->fromMapper([](detail::Mapper& mapper) { return mapper.denseMap(); });
}
void Slam::denseMap(const MapVisitor& visit) const {
  state_->pipeline.withMap([&] { state_->mapper.denseMap(visit); });
}
DrivabilityMap Slam::drivability() const {
  return state_->fromMapper([](detail::Mapper& mapper) { return mapper.drivability(); });
}

SavedMap Slam::savedMap() const {
  return {std::make_shared<detail::MapContents>(
      state_->fromMapper([](detail::Mapper& mapper) { return mapper.contents(); }))};
}

}  // namespace mcreg::slam
