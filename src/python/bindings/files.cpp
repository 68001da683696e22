// Files, messages, and the hook through which Python's readers serve the library and the command.
#include <mcreg/io/sequence.h>

#include "bindings/clouds.h"
#include "bindings/pictures.h"
#include "cli/cloud_pair.h"
#include "io/clouds/formats.h"
#include "io/clouds/messages.h"
#include "io/clouds/sweep.h"
#include "io/recordings/rig.h"

namespace mcreg::python {
namespace {

namespace fs = std::filesystem;

/// Runs Python from any thread. A ValueError is the reader's word on the file.
template <typename Call>
auto askPython(const fs::path& path, const Call& call) {
  const nb::gil_scoped_acquire held;
  try {
    return call();
  } catch (const nb::python_error& error) {
    if (error.matches(PyExc_ValueError)) throw io::FileError(path, nb::str(error.value()).c_str());
    throw;
  }
}

/// An object that any thread may let go of.
std::shared_ptr<nb::object> shared(const nb::object& object) {
  return {new nb::object(object), [](nb::object* held_object) {
            const nb::gil_scoped_acquire held;
            delete held_object;
          }};
}

io::ImuRecording toImuRecording(const nb::object& imu) {
  io::ImuRecording recording{
      nb::cast<std::string>(imu.attr("name")), {}, {}, nb::cast<std::vector<std::string>>(imu.attr("notes"))};
  if (const auto pose = toPose(imu.attr("pose"), "the IMU's pose")) recording.pose = *pose;
  const Eigen::MatrixXd rows = toMatrix(imu.attr("rows"), "the IMU's samples", -1, 7);
  for (Eigen::Index i = 0; i < rows.rows(); ++i)
    recording.samples.push_back({rows(i, 0), rows.block<1, 3>(i, 1).transpose(), rows.block<1, 3>(i, 4).transpose()});
  return recording;
}

nb::tuple imuOf(const io::Sequence& sequence, const fs::path& source) {
  const io::ImuRecording imu = withoutGil([&] { return sequence.imu(source.string()); });
  const nb::object rows = newArray<double>({imu.samples.size(), 7}, [&](double* to) {
    for (const slam::ImuSample& sample : imu.samples) {
      *to++ = sample.time;
      to = std::copy_n(sample.angular_rate.data(), 3, to);
      to = std::copy_n(sample.acceleration.data(), 3, to);
    }
  });
  return nb::make_tuple(rows, imu.pose ? toArray(Eigen::Matrix4d(*imu.pose)) : nb::none(), toTexts(imu.notes));
}

std::optional<io::Recording> readWithPython(const fs::path& path, const io::Topics& topics) {
  return askPython(path, [&]() -> std::optional<io::Recording> {
    const nb::module_ formats = nb::module_::import_("mcreg._formats");
    const nb::object cameras = topics.cameras ? nb::object(toTexts(*topics.cameras)) : nb::none();
    const nb::object wanted =
        formats.attr("Topics")(toText(topics.scans), toText(topics.wheels), toTexts(topics.more_scans), cameras,
                               toText(topics.base_frame), topics.more_files);
    const nb::object opened = formats.attr("open_recording")(path, wanted);
    if (opened.is_none()) return std::nullopt;
    const std::shared_ptr<nb::object> read = shared(opened.attr("read"));
    io::Recording recording;
    recording.size = nb::cast<std::size_t>(opened.attr("size"));
    recording.times = nb::cast<std::vector<double>>(opened.attr("times"));
    recording.read = [read, path](std::size_t i) {
      return askPython(path, [&] { return std::move(nb::cast<io::CloudFile&>((*read)(i))); });
    };
    recording.wheels = nb::cast<decltype(recording.wheels)>(opened.attr("wheels"));
    recording.received = nb::cast<std::vector<double>>(opened.attr("received"));
    recording.notes = nb::cast<std::vector<std::string>>(opened.attr("notes"));
    recording.depth_camera = nb::cast<bool>(opened.attr("depth_camera"));
    recording.used_topics = nb::cast<std::vector<std::string>>(opened.attr("used_topics"));
    recording.unused_topics = nb::cast<std::vector<std::string>>(opened.attr("unused_topics"));
    if (const auto mount = toPose(opened.attr("mount"), "the sensor's pose")) recording.mount = *mount;
    if (!opened.attr("pictures").is_none()) {
      recording.pictures = [pictures = shared(opened.attr("pictures")), path](std::size_t i,
                                                                              std::vector<std::string>& notes) {
        return askPython(path, [&] {
          const nb::object found = (*pictures)(i);
          for (const nb::handle note : found[1]) notes.push_back(nb::cast<std::string>(note));
          return toPictures(found[0]);
        });
      };
    }
    if (!opened.attr("imu").is_none()) {
      recording.imu = [imu = shared(opened.attr("imu")), path](const std::string& topic) {
        return askPython(path, [&] { return toImuRecording((*imu)(toText(topic))); });
      };
    }
    return recording;
  });
}

/// With every field that is not position, colour or intensity as a further channel, in its own type.
nb::dict cloudOfFile(const io::CloudFile& file) {
  const CloudView view = file.view();
  nb::dict cloud = toCloud(view, file.pointTimes());
  for (const io::Field& field : file.fields) {
    const std::string meaning = io::detail::meaningOf(field.name);
    const bool shown = meaning.size() == 1 || meaning == "intensity" || cloud.contains("rgb");
    if (field.count == 0 || field.name == "_" ||
        (shown && io::detail::isUsedMeaning(meaning) && &field == io::detail::findField(file, meaning)))
      continue;
    std::vector<Column> columns(field.count);
    for (std::size_t k = 0; k < field.count; ++k) columns[k] = io::detail::columnOf(file, field, k);
    cloud["channels"][toText(field.name)] = toColumns(columns, file.size(), true, field.type);
  }
  return cloud;
}

io::CloudFile readFile(const fs::path& path, const std::vector<std::string>& columns) {
  return withoutGil([&] { return io::detail::readAnyCloud(path, columns); });
}

/// Returns what the user should know about the file.
nb::list writeFile(const io::CloudFile& file, const fs::path& path, nb::handle transform) {
  const std::optional<Eigen::Matrix4d> pose = toSimilarity(transform, "transform");
  return toTexts(withoutGil([&] {
    std::vector<io::Output> output;
    output.push_back(pose ? io::encodeCloud(path, cli::aligned(file, *pose)) : io::encodeCloud(path, file));
    io::writeFiles(output);
    return io::detail::notesOnOutput(output[0], file, pose.has_value());
  }));
}

io::CloudFile fromPoints(const FieldTuples& fields, std::size_t width, std::size_t height, std::size_t point_step,
                         std::size_t row_step, bool big_endian, nb::handle data) {
  const Buffer buffer(data, PyBUF_SIMPLE);
  io::detail::CloudMessage message{{}, width, height, point_step, row_step, big_endian, buffer.data(), buffer.bytes()};
  for (const auto& [name, offset, datatype, count] : fields) message.addField(name, offset, datatype, count);
  return withoutGil([&] { return io::detail::cloudOf(message); });
}

/// Each part is a File, its pose, its stamp and its delay.
io::CloudFile joinScans(const nb::list& parts) {
  std::vector<io::detail::RigScan> scans;
  for (const nb::handle part : parts) {
    scans.push_back({nb::cast<const io::CloudFile*>(part[0]), detail::Pose(*toPose(part[1], "a sensor's pose")),
                     nb::cast<double>(part[2]), nb::cast<double>(part[3])});
  }
  return withoutGil([&] { return io::detail::joinScans(scans); });
}

/// The times of its first and last point, in seconds after the stamp.
nb::tuple sweepOf(const io::CloudFile& file, double stamp) {
  float first = NAN;
  float last = NAN;
  for (const float time : io::detail::sweepTimes(file, stamp, io::detail::kAssumedPeriod)) {
    first = std::fmin(first, time);
    last = std::fmax(last, time);
  }
  return std::isnan(first) ? nb::make_tuple(0.0, 0.0) : nb::make_tuple(first, last);
}

io::Sequence openSequence(const std::vector<fs::path>& paths, const std::vector<std::string>& topics,
                          const std::optional<std::vector<double>>& intrinsics, double max_depth,
                          const std::vector<std::string>& fields,
                          const std::optional<std::vector<std::string>>& cameras, const std::string& base_frame) {
  if (paths.empty() || topics.empty()) throw std::invalid_argument("a list of files or of topics must not be empty");
  const fs::path& path = paths[0];
  io::SequenceOptions options{std::nullopt, max_depth, fields};
  options.topics = {topics[0], "",         {topics.begin() + 1, topics.end()},
                    cameras,   base_frame, {paths.begin() + 1, paths.end()}};
  if (const auto& v = intrinsics) {
    if (v->size() != 4 && v->size() != 5)
      throw std::invalid_argument("intrinsics must be fx, fy, cx, cy and perhaps the depth's units in a metre");
    options.camera = {(*v)[0], (*v)[1], (*v)[2], (*v)[3], v->size() == 5 ? (*v)[4] : io::Camera().depth_units};
    options.depth_units_assumed = v->size() == 4;
  }
  return withoutGil([&] { return io::Sequence(path, options); });
}

}  // namespace

void bindFiles(nb::module_& module) {
  io::setReader(readWithPython);

  nb::class_<io::CloudFile>(module, "File")
      .def_static("read", readFile)
      .def_static("from_points", fromPoints)
      .def_static("from_beams",
                  [](double angle_min, double angle_increment, double time_increment, double range_min,
                     double range_max, std::vector<float> ranges, std::vector<float> intensities) {
                    return io::detail::cloudOf({angle_min, angle_increment, time_increment, range_min, range_max,
                                                std::move(ranges), std::move(intensities)});
                  })
      .def_static("from_las",
                  [](nb::handle bytes) {
                    const Buffer buffer(bytes, PyBUF_SIMPLE);
                    return withoutGil([&] {
                      return io::detail::parseLas({reinterpret_cast<const char*>(buffer.data()), buffer.bytes()});
                    });
                  })
      .def("label",
           [](io::CloudFile& file, const std::string& format, nb::handle viewpoint) {
             file.format = format;
             file.viewpoint = *toPose(viewpoint, "the scan's pose");
           })
      .def_static("join", joinScans)
      .def("sweep", sweepOf)
      .def("has_color", [](const io::CloudFile& file) { return detail::findChannel(file.view(), "red") != nullptr; })
      .def("notes", [](const io::CloudFile& file) { return toTexts(file.notes); })
      .def("cloud", cloudOfFile)
      .def("is_mesh", [](const io::CloudFile& file) { return !file.faces.empty(); })
      .def("sampled", [](const io::CloudFile& file) { return withoutGil([&] { return io::sampleSurface(file); }); })
      .def("moved", [](const io::CloudFile& file,
                       nb::handle transform) { return cli::aligned(file, *toSimilarity(transform, "transform")); })
      .def("is_las", [](const io::CloudFile& file) { return file.las != nullptr; })
      .def("las_bytes",
           [](const io::CloudFile& file, const fs::path& path) {
             const std::string bytes = io::detail::naming(path, [&] { return io::detail::formatLas(file); });
             return nb::bytes(bytes.data(), bytes.size());
           })
      .def("refuse_degrees",
           [](const io::CloudFile& file, const fs::path& path) { io::detail::refuseDegrees(path, file.view()); })
      .def("write", writeFile, nb::arg(), nb::arg().none());

  nb::class_<io::Sequence>(module, "Sequence")
      .def_static("open", openSequence, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg().none(),
                  nb::arg())
      .def("mount",
           [](const io::Sequence& sequence) {
             const std::optional<io::Recording>& recording = sequence.recording();
             return recording && recording->mount ? toArray(Eigen::Matrix4d(*recording->mount)) : nb::none();
           })
      .def("size", &io::Sequence::size)
      .def("imu", imuOf)
      .def("notes", [](const io::Sequence& sequence) { return toTexts(sequence.notes()); })
      .def("read", [](const io::Sequence& sequence, std::size_t i) {
        const io::Sequence::Loaded scan = withoutGil([&] { return sequence.read(i); });
        nb::dict cloud = toCloud(scan.frame.cloud, scan.frame.point_times);
        cloud["time"] = scan.frame.time;
        return nb::make_tuple(cloud, fromPictures(scan.frame.pictures), toTexts(scan.notes));
      });

  module.def("check_writable", io::detail::checkWritable);
  module.def("write_bytes", [](const fs::path& path, const nb::bytes& bytes) {
    io::writeFiles({{path, {bytes.c_str(), bytes.size()}}});
  });
  module.def("write_text", [](const fs::path& path, const std::string& text) { io::writeFiles({{path, text}}); });
}

}  // namespace mcreg::python
