#pragma once

#include <mcreg/methods/options.h>

#include "cli/arguments.h"

// From flags to the library's options.
namespace mcreg::cli {

const std::string& nameOf(Method method);
std::vector<Method> allMethods();

/// From words such as "rgb" and "planar". An error names the `setting` that they were given for.
Words channelsNamed(const Words& items, const std::string& setting);
DegreesOfFreedom freedomNamed(const Words& items, const std::string& setting);

Flag methodFlag();
inline const Flag kReportFlag = {"report", "FILE.html", "write a page that shows the result, and works offline"};
inline const Flag kOutFlag = {"out", "DIR", "where to write; it is made if need be"};
inline const Flag kJsonFlag = {"json", nullptr, "print one JSON object, and nothing else, on standard output"};
inline const Flag kTopicFlag = {"topic", "NAME", "of a bag's scans; default: the only one that has any"};
inline const Flag kThreadsFlag = {"threads", "N", "default: all cores; the result does not depend on it"};

Flags groundFlags();
GroundOptions groundOptions(const Arguments& arguments);
std::optional<Attitude> attitude(const Arguments& arguments, const std::string& flag);

/// What every command that registers scans takes, but for --method.
Flags registrationFlags();
Options registrationOptions(const Arguments& arguments);

/// --channels none.
bool ignoresChannels(const Arguments& arguments);

inline const Flag kColumnsFlag{"columns", "X,Y[,Z]",
                               "in a text file, the coordinates' columns, by name or from 1; default: by the header"};

/// What --topic gives, or nothing.
inline std::string topicOf(const Arguments& arguments) { return arguments.has("topic") ? arguments.text("topic") : ""; }

/// What --columns gives, or none.
Words coordinateColumns(const Arguments& arguments);

}  // namespace mcreg::cli
