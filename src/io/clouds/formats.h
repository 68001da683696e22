#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/io/reader.h>

#include "io/text/row_reader.h"

namespace mcreg::io::detail {

using mcreg::detail::load;
using mcreg::detail::sizeOf;
using mcreg::detail::valueAt;

inline constexpr std::size_t kMostPoints = 2'000'000'000;
inline constexpr std::size_t kMostValues = 8192;         ///< For each point, over all fields.
inline constexpr double kLargestFloatCoordinate = 8192;  ///< Floats below it lie a 2048th apart or closer.

using Bytes = std::vector<std::uint8_t>;
inline std::string_view asText(const Bytes& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// A copy of `part` or, given the `owner` that it lies in, that very memory: then a large file is not held twice, and
/// every view of the owner ends.
Bytes takeBytes(std::string_view part, Bytes* owner);

// Each parser throws FormatError, and allocates in proportion to the bytes that it is given, not to a header's word.
CloudFile parsePcd(std::string_view bytes, Bytes* owner = nullptr);
CloudFile parsePly(std::string_view bytes, Bytes* owner = nullptr);
CloudFile parseLas(std::string_view bytes, Bytes* owner = nullptr);
CloudFile parseKitti(std::string_view bytes, Bytes* owner = nullptr);
CloudFile parseExpe(std::string_view bytes);
/// `coordinates` are as for readColumns(), or none.
CloudFile parseTextCloud(std::string_view text, const std::vector<std::string>& coordinates = {});

/// Any of them, checked for coordinates and points. `extension` is in lower case, with its dot.
CloudFile parseCloud(std::string_view bytes, const std::string& extension);
/// As readColumns(), however few points the file has.
CloudFile readAnyCloud(const std::filesystem::path& path, const std::vector<std::string>& coordinates);

/// Throws FormatError unless the cloud has coordinates inside its records.
CloudFile checked(CloudFile cloud);

/// Throws FormatError if there are too few valid points to work with.
void requireEnoughPoints(const CloudView& cloud);

/// Whether this is a file that one of the parsers above would take.
bool isOwnFormat(const std::filesystem::path& path);
/// What the hook of setReader() makes of any other path.
std::optional<Recording> openRecording(const std::filesystem::path& path, const Topics& topics);
/// For a caller that takes only the points of one topic, or of the only one.
inline Topics onlyScans(const std::string& topic = {}) { return {topic, {}, {}, std::vector<std::string>()}; }
/// For what is not a bag: throws FileError if `topics` asks for anything that only a bag has.
void refuseTopics(const std::filesystem::path& path, const Topics& topics);
/// The parts of a site together, or the first scan of a run.
CloudFile asOneCloud(const Recording& recording);
/// Throws the FileError that says what a file is, or a ROS 2 bag's folder, if no parser would take it.
void refuseForeign(const std::filesystem::path& path);

/// A LAS file as it was read, and how its points have been moved since.
struct LasOriginal {
  std::shared_ptr<const Bytes> bytes;
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();
};

std::string formatPcd(const CloudFile& cloud);
/// For `size` points that are laid out as the cloud's.
std::string formatPcdHeader(const CloudFile& cloud, std::size_t size);
std::string formatPly(const CloudFile& cloud);
std::string formatLas(const CloudFile& cloud);
/// A LAS file with its points moved, without decoding the rest of it.
std::string movedLas(std::string bytes, const Eigen::Isometry3d& motion);
/// A LAS file with a float for each point in its extra bytes.
std::string withLasFloat(const std::string& bytes, const std::string& name, const std::vector<float>& values);
/// As encodeCloud(), and also KITTI .bin, STL, OBJ and text, for a cloud that was read from a file of that ending.
Output encodeAsRead(const std::filesystem::path& path, const CloudFile& cloud);

/// What the user should know about the output that was made of a cloud: what is lost, and what was not turned with it.
std::vector<std::string> notesOnOutput(const Output& output, const CloudFile& cloud, bool is_turned);
/// Throws FileError if the points are longitudes, latitudes and heights, which no rigid motion can move.
void refuseDegrees(const std::filesystem::path& path, const CloudView& cloud);

/// "mcreg sensor X Y Z" with a line's end, to follow a header's mark of a comment.
std::string sensorComment(const Eigen::Vector3d& sensor);
/// What the current row says, if it is such a comment.
std::optional<Eigen::Vector3d> sensorIn(const RowReader& row);

/// The cloud with the names and types that PCL's points load: packed rgb, and floats for intensity, normals and, where
/// that loses nothing that matters, coordinates.
CloudFile withPclFields(const CloudFile& cloud);

// Records.

/// Points laid out as a file's, which may lie in someone else's memory.
struct Records {
  Records(const CloudFile& cloud) : Records(cloud, cloud.data.data(), cloud.size()) {}
  Records(const CloudFile& fields, const std::uint8_t* first, std::size_t count)
      : layout(fields), data(first), size(count) {}

  const CloudFile& layout;
  const std::uint8_t* data;
  std::size_t size;
};

/// As CloudFile::view().
CloudView viewOf(const Records& records, const std::vector<std::string>& extra = {});

/// Appends a field to a cloud that has no points yet.
void addField(CloudFile& cloud, std::string name, ScalarType type, std::size_t count = 1);
Column columnOf(const Records& records, const Field& field, std::size_t element = 0);
/// The same for times and intensities, where some drivers store integers in a field that they declare as floats.
Column measurementsOf(const Records& records, const Field& field);
/// All of a cloud but its fields and points.
CloudFile withoutFields(const CloudFile& cloud);
/// Writes red, green and blue, on 0..1, into a field of four bytes.
void packColor(const std::vector<Channel>& color, const Field& field, CloudFile& cloud);
/// The same cloud with each field in the given type.
CloudFile retyped(const CloudFile& cloud, const std::vector<ScalarType>& types);
/// With a value for each point in a last field, which replaces one of that name.
CloudFile withFloatField(const CloudFile& cloud, const std::string& name, const std::vector<float>& values);
/// Makes room for a point on each line that is left, so that the records are not copied as they grow.
void reserveRows(const RowReader& row, CloudFile& cloud);
/// Appends a point from the current row, which holds every value of every field.
void appendRow(RowReader& row, CloudFile& cloud);
/// Fails unless `available` bytes hold `points` records.
void requireBytes(std::size_t points, std::size_t record_size, std::size_t available);
CloudFile withCoordinatesAs(CloudFile cloud, ScalarType type);
/// Makes double coordinates floats if they are so small that this costs under a quarter of a thousandth of a unit.
CloudFile withNarrowCoordinates(CloudFile cloud);

// Field names.

/// What a field is to us: "x", "y", "z", "red", "green", "blue", "rgb", "intensity", "time", "normal_x" and so on, or
/// else its name in lower case.
std::string meaningOf(std::string_view name);
/// Whether we compute with a field of this meaning, so that it must hold numbers.
bool isUsedMeaning(std::string_view meaning);
/// A field's name as one word of a header. Coordinates get the names that other programs look for.
std::string headerName(const CloudFile& cloud, const Field& field);
const Field* findField(const CloudFile& cloud, std::string_view meaning);
/// Turns a packed colour that was stored as a number, not as bits, into bits.
void normalizePackedColor(CloudFile& cloud);

}  // namespace mcreg::io::detail
