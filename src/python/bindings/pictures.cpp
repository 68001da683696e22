// Pictures, and the messages that carry them.
#include "bindings/pictures.h"

#include "bindings/clouds.h"
#include "channels/lens_model.h"
#include "io/recordings/depth_camera.h"

namespace mcreg::python {
namespace {

/// A decoded picture, which Python only hands on.
struct SharedImage {
  std::shared_ptr<const io::Image> image;
};

/// From anything with the members of a mcreg.Picture.
io::Lens toLens(nb::handle picture) {
  const Eigen::MatrixXd k = toMatrix(picture.attr("intrinsics"), "intrinsics (fx, fy, cx, cy)", 4, 1);
  const Eigen::MatrixXd d = toMatrix(picture.attr("distortion"), "distortion", -1, 1);
  io::Lens lens{k(0), k(1), k(2), k(3), {}, nb::cast<bool>(nb::bool_(picture.attr("fisheye")))};
  if (d.size() > (lens.fisheye ? 4 : 8))
    throw std::invalid_argument("distortion has up to 8 coefficients, or for a fisheye 4");
  std::copy_n(d.data(), d.size(), lens.distortion.begin());
  return lens;
}

std::shared_ptr<const io::Image> toImage(nb::handle pixels) {
  if (nb::isinstance<SharedImage>(pixels)) return nb::cast<SharedImage&>(pixels).image;
  const Buffer buffer(nb::module_::import_("mcreg._pictures").attr("checked_pixels")(pixels));
  const bool is_wide = buffer.column().type == ScalarType::UInt16;
  auto image = std::make_shared<io::Image>(io::Image{static_cast<int>(buffer.shape(1)),
                                                     static_cast<int>(buffer.shape(0)),
                                                     static_cast<int>(buffer.shape(2)),
                                                     is_wide ? 16 : 8,
                                                     {}});
  if (is_wide) {
    image->samples.resize(buffer.bytes() / 2);
    std::memcpy(image->samples.data(), buffer.data(), buffer.bytes());
  } else {
    image->samples.assign(buffer.data(), buffer.data() + buffer.bytes());
  }
  return image;
}

nb::object toPixels(const io::Image& image) {
  std::vector<std::size_t> shape = {static_cast<std::size_t>(image.height), static_cast<std::size_t>(image.width)};
  if (image.channels == 3) shape.push_back(3);
  const auto fill = [&](auto* to) { std::copy(image.samples.begin(), image.samples.end(), to); };
  return image.bits == 8 ? newArray<std::uint8_t>(shape, fill) : newArray<std::uint16_t>(shape, fill);
}

/// Calls `decode` with ROS's Image or CompressedImage. What is wrong with it becomes a ValueError.
template <typename Decode>
auto withMessage(nb::handle message, const Decode& decode) {
  const Buffer data(message.attr("data"), PyBUF_SIMPLE);
  const bool compressed = nb::hasattr(message, "format");
  io::detail::PictureMessage m{nb::cast<std::string>(message.attr(compressed ? "format" : "encoding")),
                               {reinterpret_cast<const char*>(data.data()), data.bytes()},
                               compressed};
  if (!compressed) {
    m.width = nb::cast<std::size_t>(message.attr("width"));
    m.height = nb::cast<std::size_t>(message.attr("height"));
    m.step = nb::cast<std::size_t>(message.attr("step"));
    m.big_endian = nb::cast<int>(message.attr("is_bigendian")) != 0;
  }
  try {
    return withoutGil([&] { return decode(m); });
  } catch (const io::detail::FormatError& error) {
    throw std::invalid_argument(error.what());
  }
}

}  // namespace

std::vector<io::Picture> toPictures(nb::handle pictures) {
  std::vector<io::Picture> all;
  for (const nb::handle picture : pictures) {
    all.push_back({toImage(picture.attr("pixels")), toLens(picture),
                   toPose(picture.attr("pose"), "a camera's pose").value_or(Eigen::Matrix4d::Identity()),
                   nb::cast<double>(nb::float_(picture.attr("time")))});
    detail::validate(all.back());
  }
  return all;
}

nb::list fromPictures(const std::vector<io::Picture>& pictures) {
  nb::list all;
  for (const auto& [image, lens, pose, time] : pictures) {
    const std::vector<double> distortion(lens.distortion.begin(), lens.distortion.begin() + (lens.fisheye ? 4 : 8));
    all.append(nb::make_tuple(toPixels(*image), nb::make_tuple(lens.fx, lens.fy, lens.cx, lens.cy),
                              toArray(Eigen::Matrix4d(pose)), time, nb::tuple(nb::cast(distortion)), lens.fisheye));
  }
  return all;
}

void bindPictures(nb::module_& module) {
  using io::detail::DepthCamera;
  using io::detail::Depths;
  nb::class_<SharedImage>(module, "Image")
      .def_static("decode",
                  [](nb::handle message) {
                    return SharedImage{std::make_shared<io::Image>(withMessage(message, io::detail::imageOf))};
                  })
      .def("size", [](const SharedImage& self) { return nb::make_tuple(self.image->width, self.image->height); })
      .def("is_grey", [](const SharedImage& self) { return self.image->channels == 1; });
  nb::class_<Depths>(module, "Depths")
      .def_static("decode", [](nb::handle message) { return withMessage(message, io::detail::depthsOf); })
      .def("size", [](const Depths& self) { return nb::make_tuple(self.width, self.height); });
  nb::class_<DepthCamera>(module, "DepthCamera")
      .def("__init__", [](DepthCamera* self, nb::handle lens,
                          const Depths& like) { new (self) DepthCamera(toLens(lens), like.width, like.height); })
      .def(
          "cloud",
          [](const DepthCamera& self, const Depths& depths, const SharedImage* color) {
            return withoutGil([&] { return self.cloudOf(depths, color != nullptr ? color->image.get() : nullptr); });
          },
          nb::arg(), nb::arg().none());
}

}  // namespace mcreg::python
