#pragma once

#include <mcreg/slam/slam.h>

#include "bindings/arrays.h"

namespace mcreg::python {

/// Which channels of a cloud to use.
struct ChannelChoice {
  std::vector<std::string> names;  ///< Empty for colour and intensity.
  bool none = false;
};

/// Reads keyword arguments into the library's options. None leaves a default as it is.
class Keywords {
 public:
  explicit Keywords(nb::dict given) : given_(std::move(given)) {}

  void read(GroundOptions& options);
  void read(Options& options);
  void read(slam::OdometryOptions& options);
  void read(slam::SlamOptions& options);

  /// Throws TypeError for a keyword that nothing has read.
  void finish() const;

  const ChannelChoice& channels() const { return channels_; }

 private:
  nb::object find(const char* name);
  template <typename T>
  void take(const char* name, T& value);
  std::optional<std::size_t> choice(const char* name, const std::vector<std::string>& choices);
  std::optional<std::vector<std::string>> words(const char* name);
  void readChannels(ChannelOptions& options);

  nb::dict given_;
  std::vector<std::string> known_;
  ChannelChoice channels_;
};

/// The options of one call.
template <typename T>
struct Settings {
  explicit Settings(const nb::dict& given) {
    Keywords keywords(given);
    keywords.read(options);
    keywords.finish();
    channels = keywords.channels();
  }

  T options;
  ChannelChoice channels;
};

std::optional<Attitude> toAttitude(nb::handle value, const std::string& name);
/// A pose and its covariance, which come together or not at all.
std::optional<Prior> toPrior(nb::handle pose, const std::string& name, nb::handle covariance,
                             const std::string& covariance_name);

}  // namespace mcreg::python
