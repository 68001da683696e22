#pragma once

#include <mcreg/registration.h>

namespace mcreg {

/// What the classes that use channels share. By default these are the colour and the intensity that both point types
/// have, colour first; the sizes of Λ and α count them in that order.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class ChannelRegistration : public Registration<PointSource, PointTarget, Scalar> {
 public:
  /// The space in which colours are compared.
  void setColorSpace(ColorSpace space) {
    this->reconfigure([&](Options& o) { o.channels.color_space = space; });
  }

  /// Λ, the covariance of a measurement of the channels, cross terms included. Empty to estimate it from the clouds.
  void setChannelCovariance(const Eigen::MatrixXd& covariance) {
    this->reconfigure([&](Options& o) { o.channels.covariance = covariance; });
  }

  /// Replaces the channels by your own. `extract(point, values)` writes one float for each of `names`, NaN for none,
  /// and must accept both point types.
  template <typename Extractor>
  void setChannelExtractor(const std::vector<std::string>& names, const Extractor& extract) {
    this->reconfigure([](Options& /*unchanged*/) {});
    names_ = names;
    extract_source_ = extract;
    extract_target_ = extract;
  }

 protected:
  /// @cond Not part of the public interface.
  using Registration<PointSource, PointTarget, Scalar>::Registration;

  CloudView sourceView(const pcl::PointCloud<PointSource>& cloud, std::vector<float>& values) const override {
    return extracted(cloud, extract_source_, values);
  }
  CloudView targetView(const pcl::PointCloud<PointTarget>& cloud, std::vector<float>& values) const override {
    return extracted(cloud, extract_target_, values);
  }
  /// @endcond

 private:
  template <typename Point>
  using Extract = std::function<void(const Point&, float*)>;

  template <typename Point>
  CloudView extracted(const pcl::PointCloud<Point>& cloud, const Extract<Point>& extract,
                      std::vector<float>& values) const {
    CloudView view = viewOf(cloud);
    if (!extract) return view;
    const std::size_t n = names_.size();
    values.resize(n * (cloud.size() + 1));
    for (std::size_t i = 0; i < cloud.size(); ++i) extract(cloud[i], values.data() + n * i);
    view.channels.clear();
    for (std::size_t c = 0; c < n; ++c) view.channels.push_back({names_[c], Column::of(&values[c], n * sizeof(float))});
    return view;
  }

  std::vector<std::string> names_;
  Extract<PointSource> extract_source_;
  Extract<PointTarget> extract_target_;
};

}  // namespace mcreg
