#pragma once

#include <mcreg/io/camera.h>
#include <mcreg/io/reader.h>
#include <mcreg/slam/frame.h>

#include <memory>
#include <optional>

namespace mcreg::io {

/// How to read a folder.
struct SequenceOptions {
  std::optional<Camera> camera;         ///< For depth pictures; unset to read the folder's intrinsics.
  double max_depth = 0;                 ///< In metres; 0 for no limit.
  std::vector<std::string> fields;      ///< Further fields of the clouds to offer as channels.
  bool depth_units_assumed = false;     ///< The user did not state `camera`'s: see Sequence::notes().
  std::filesystem::path camera_file{};  ///< Intrinsics to read, if `camera` is unset and the folder's are not wanted.
  std::vector<std::string> columns{};   ///< For clouds in text, as in readColumns().
  Topics topics{};                      ///< For a bag.
  /// Colour a bag's scans as if the sensor stood still. Odometry colours them again, by its motion, so it can do
  /// without.
  bool color_points = true;
};

/// A folder of scans, read one at a time: TUM RGB-D, ScanNet, KITTI, or clouds in natural order. With
/// setReader(), also a bag or any other Recording.
class Sequence {
 public:
  /// A frame, and the memory that it views.
  struct Loaded {
    slam::Frame frame;                  ///< Valid while `owner` is.
    std::shared_ptr<const void> owner;  ///< Holds the points.
    std::vector<std::string> notes{};   ///< Pictures that are broken, and were left out.
  };

  /// Lists the scans. Throws FileError if there are none, or a list or calibration is broken.
  explicit Sequence(const std::filesystem::path& folder, SequenceOptions options = {});

  /// The number of scans.
  std::size_t size() const { return entries_.size(); }
  /// Whether the scans are depth pictures.
  bool isDepthCamera() const { return depth_; }
  /// The file that holds the points of scan `i`.
  const std::filesystem::path& path(std::size_t i) const { return entries_.at(i).points; }
  /// That path, and for a Recording the scan's number in brackets.
  std::string name(std::size_t i) const;
  /// What the scans come from, if they are not a folder's files.
  const std::optional<Recording>& recording() const { return recording_; }
  /// The time of scan `i` in seconds; a tenth of a second apart if the folder does not say.
  double time(std::size_t i) const { return entries_.at(i).time; }
  /// What the user should know: that pictures are not used, or that depths look wrong at the scale assumed.
  std::vector<std::string> notes() const;
  /// Reads scan `i`. Throws FileError.
  Loaded read(std::size_t i) const;
  /// Reads the IMU from a file, or from a bag's topic. By default that is a bag's only IMU, a folder's imu.csv, or
  /// KITTI's oxts/. Throws FileError.
  ImuRecording imu(const std::string& source = {}) const;

 private:
  struct Entry {
    std::filesystem::path points, picture;
    double time;
  };

  void listFolder(const std::filesystem::path& folder);
  void listDepthPictures(const std::filesystem::path& folder);
  void listPictureFolders(const std::filesystem::path& folder);
  void findCamera(const std::filesystem::path& folder, double usual_units);
  void listClouds(const std::filesystem::path& folder, const std::filesystem::path& times);
  void addPictures(const std::filesystem::path& folder, const std::vector<std::filesystem::path>& calibration);
  Loaded readDepths(std::size_t i) const;
  Loaded readPoints(std::size_t i) const;
  bool precedesPictures(std::size_t i) const;

  std::filesystem::path folder_;
  SequenceOptions options_;
  std::optional<Recording> recording_;
  bool depth_ = false;
  std::optional<Eigen::Matrix<double, 3, 4, Eigen::DontAlign>> projection_;
  std::vector<Entry> entries_;
  std::vector<std::string> notes_;
};

}  // namespace mcreg::io
