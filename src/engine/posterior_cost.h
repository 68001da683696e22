#pragma once

#include <mcreg/optimizer/cost.h>

#include <memory>
#include <optional>

namespace mcreg::detail {

/// The negative logarithm of a pose's posterior on a map: the cost of the cells, that of the fine texture, and a
/// filter's prediction. Its Hessian is the pose's information.
class PosteriorCost final : public Cost {
 public:
  explicit PosteriorCost(std::unique_ptr<Cost> cells) : cells_(std::move(cells)) {}

  void addTexture(std::unique_ptr<Cost> texture) { texture_ = std::move(texture); }

  /// The prediction has Cauchy's loss, so a start that is far from it stays free.
  void setPrior(const Pose& pose, const Matrix6d& covariance);
  /// Leaves what the scan alone says.
  void dropPrior() { prior_.reset(); }

  std::size_t size() const override { return 1; }
  std::size_t update(const Pose& pose) override;
  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override;

 private:
  struct Prediction {
    Pose pose;
    Matrix6d information;
  };

  std::unique_ptr<Cost> cells_;
  std::unique_ptr<Cost> texture_;

  std::optional<Prediction> prior_;
};

}  // namespace mcreg::detail
