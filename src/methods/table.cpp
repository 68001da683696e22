// The one place that names every method, and where their templates are compiled.
#include <mcreg/methods/ccndt/ccndt.h>
#include <mcreg/methods/gsicp/gsicp.h>
#include <mcreg/methods/mcgicp/mcgicp.h>

namespace mcreg::detail {
namespace {

template <IcpSettings (*SettingsOf)(Preset)>
const Algorithm& gicpFamily(Preset preset) {
  static const McgicpAlgorithm kDefault(SettingsOf(Preset::Default));
  static const McgicpAlgorithm kPaper(SettingsOf(Preset::Paper));
  return byPreset(preset, kDefault, kPaper);
}

template <typename AlgorithmType>
const Algorithm& inPreset(Preset preset) {
  static const AlgorithmType kDefault(Preset::Default);
  static const AlgorithmType kPaper(Preset::Paper);
  return byPreset(preset, kDefault, kPaper);
}

struct MethodEntry {
  const char* name;
  const Algorithm& (*algorithm)(Preset);
};

/// In the order of Method.
constexpr MethodEntry kMethodTable[] = {
    {"mcgicp", gicpFamily<mcgicp>},         // Thesis ch. 5
    {"gicp", gicpFamily<gicp>},             // Segal, Haehnel and Thrun
    {"color-gicp", gicpFamily<colorGicp>},  // Korn, Holzkothen and Pauli
    {"color-icp", gicpFamily<colorIcp>},    // Johnson and Kang
    {"ccndt", inPreset<CcndtAlgorithm<>>},  // Thesis ch. 4
    {"gsicp", inPreset<GsicpAlgorithm<>>},  // Thesis ch. 3
};

}  // namespace

const Algorithm& algorithmOf(const Options& options) {
  if (options.algorithm) return static_cast<const Algorithm&>(*options.algorithm);
  return kMethodTable[static_cast<std::size_t>(options.method)].algorithm(options.preset);
}

const std::vector<std::string>& methodNames() {
  static const std::vector<std::string> kNames = [] {
    std::vector<std::string> names;
    for (const MethodEntry& entry : kMethodTable) names.emplace_back(entry.name);
    return names;
  }();
  return kNames;
}

bool matchesPoints(const Options& options) { return algorithmOf(options).traits().matches_points; }

bool takesCorrespondences(const Options& options) {
  const MethodTraits traits = algorithmOf(options).traits();
  return traits.matches_points && !traits.planar;
}

bool takesCovariances(const Options& options) { return algorithmOf(options).traits().uses_covariances; }

}  // namespace mcreg::detail
