// The one place that names every method.
#include "methods/ccndt/ccndt.h"
#include "methods/gsicp/gsicp.h"
#include "methods/mcgicp/mcgicp.h"

namespace mcreg::detail {
namespace {

struct MethodEntry {
  const char* name;
  const Algorithm& (*algorithm)(Preset);
};

/// In the order of Method.
constexpr MethodEntry kMethodTable[] = {
    {"mcgicp", mcgicp},         // Thesis ch. 5
    {"gicp", gicp},             // Segal, Haehnel and Thrun
    {"color-gicp", colorGicp},  // Korn, Holzkothen and Pauli
    {"color-icp", colorIcp},    // Johnson and Kang
    {"ccndt", ccndt},           // Thesis ch. 4
    {"gsicp", gsicp},           // Thesis ch. 3
};

}  // namespace

const Algorithm& algorithmOf(const Options& options) {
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

}  // namespace mcreg::detail
