#pragma once

#include <mcreg/core/cloud_view.h>
#include <mcreg/io/file.h>

#include <Eigen/Geometry>
#include <memory>
#include <optional>

namespace mcreg::io {
namespace detail {
struct LasOriginal;
}

/// A named part of each point's record.
struct Field {
  std::string name;                       ///< As the file spells it.
  ScalarType type = ScalarType::Float32;  ///< Of each value.
  std::size_t count = 1;                  ///< Values for each point.
  std::size_t offset = 0;                 ///< Bytes from the start of the record.
};

/// A cloud with every field that its file had, in the file's own types.
struct CloudFile {
  std::string format;              ///< Such as "PCD binary_compressed".
  std::vector<Field> fields;       ///< In order.
  std::size_t record_size = 0;     ///< Bytes for each point.
  std::size_t height = 1;          ///< Rows of an organized cloud.
  std::vector<std::uint8_t> data;  ///< The records, in this machine's byte order.
  /// The sensor's pose. It does not move the points.
  alignas(mcreg::detail::kMatrixAlignment) Eigen::Isometry3d viewpoint = Eigen::Isometry3d::Identity();
  std::vector<std::string> notes;  ///< What had to be assumed in reading.
  /// If the file is a mesh, its triangles, whose corners the points are. Align sampleSurface() of it.
  std::vector<std::array<std::uint32_t, 3>> faces{};
  /// Where the sensor was, if not at `viewpoint`. It is written as a comment, which other programs pass over.
  std::optional<Eigen::Vector3d> sensor{};
  /// @cond Not part of the public interface: what writing needs.
  std::shared_ptr<const detail::LasOriginal> las{};
  std::vector<std::string> unread{};  ///< Parts of the file that this does not hold, and an output therefore lacks.
  /// @endcond

  /// The number of points, invalid ones included.
  std::size_t size() const { return record_size > 0 ? data.size() / record_size : 0; }

  /// The positions, with colour as "red", "green" and "blue" on 0..1 and intensity as "intensity", whatever the file
  /// calls them, and those of the `extra` fields that it has. Valid while this object is unchanged.
  CloudView view(const std::vector<std::string>& extra = {}) const;

  /// Each point's time in seconds from the middle of the sweep, if a field holds it.
  std::optional<Column> pointTimes() const;
};

/// Reads PCD, PLY, LAS, STL, OBJ, KITTI .bin or text, told apart by their contents; see docs/formats.md. Throws
/// FileError, also for a file with no coordinates or too few valid points.
CloudFile readCloud(const std::filesystem::path& path);

/// The same, but in a text file these two or three columns hold the coordinates: names, or numbers from 1.
CloudFile readColumns(const std::filesystem::path& path, const std::vector<std::string>& coordinates);

/// Points spread evenly over a mesh, about `spacing` apart, the same each time: at least 100,000 and at most 4 million.
/// Colour, intensity and the `extra` fields are interpolated. A cloud without faces is returned as it is.
CloudFile sampleSurface(CloudFile mesh, double spacing = 0, const std::vector<std::string>& extra = {});

/// A cloud ready for writing: colour is packed as "rgb", and positions are doubles if floats would lose millimetres.
CloudFile toCloudFile(const CloudView& cloud);

/// Moves the points, their normals, Gaussian splats and the viewpoint; `transform` may include a factor. Invalid points
/// stay invalid, and every other field is kept.
CloudFile transformed(CloudFile cloud, const Eigen::Matrix4d& transform);

/// Binary PCD or PLY, as `path` ends, or LAS for a cloud that was read from LAS. Throws FileError for any other ending.
Output encodeCloud(const std::filesystem::path& path, const CloudFile& cloud);

}  // namespace mcreg::io
