#include "cli/topics.h"

#include "cli/settings.h"

namespace mcreg::cli {

io::Topics topicsOf(const Arguments& arguments) {
  io::Topics topics;
  if (const Words scans = arguments.texts("topic"); !scans.empty()) {
    topics.scans = scans[0];
    topics.more_scans.assign(scans.begin() + 1, scans.end());
  }
  if (std::error_code ignored; arguments.has("wheels") && !std::filesystem::exists(arguments.text("wheels"), ignored))
    topics.wheels = arguments.text("wheels");
  const Words cameras = arguments.texts("camera");
  if (cameras.size() > 1 && std::count(cameras.begin(), cameras.end(), "none") > 0)
    throw std::invalid_argument("--camera none cannot stand beside a camera's topic");
  if (ignoresChannels(arguments) || cameras == Words{"none"}) {
    topics.cameras.emplace();
  } else if (!cameras.empty()) {
    topics.cameras = cameras;
  }
  if (arguments.has("base-frame")) topics.base_frame = arguments.text("base-frame");
  topics.more_files.assign(arguments.operands().begin() + 1, arguments.operands().end());
  return topics;
}

TopicUse::TopicUse(const std::optional<io::Recording>& recording, const std::string& imu) {
  if (!recording) return;
  used = recording->used_topics;
  for (const std::string& topic : recording->unused_topics) (topic == imu ? used : unused).push_back(topic);
}

TextRows TopicUse::facts() const {
  TextRows rows;
  if (!used.empty()) rows.push_back({"Topics", joined(used, ", ")});
  if (!unused.empty()) rows.push_back({"Not used", joined(unused, ", ")});
  return rows;
}

}  // namespace mcreg::cli
