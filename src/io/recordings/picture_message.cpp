// The encodings are those of sensor_msgs, compressed_image_transport and compressed_depth_image_transport.
#include "io/recordings/picture_message.h"

#include <mcreg/core/columns.h>

#include "io/recordings/parsers.h"

namespace mcreg::io::detail {
namespace {

using mcreg::detail::load;

constexpr std::size_t kMostMessagePixels = std::size_t{1} << 26U;

/// The rows of an uncompressed picture.
class RawRows {
 public:
  RawRows(const PictureMessage& message, std::size_t channels, std::size_t sample_size)
      : message_(message), sample_size_(sample_size) {
    if (message.width == 0 || message.height == 0 || message.width > kMostMessagePixels / message.height)
      throw FormatError("it has no pixels, or more than the limit of 64 megapixels");
    const std::size_t packed = message.width * channels * sample_size;
    // Some drivers leave the step 0, or count it in pixels.
    step_ = message.step < packed || message.data.size() == packed * message.height ? packed : message.step;
    if (message.data.size() < packed || message.height - 1 > (message.data.size() - packed) / step_)
      throw FormatError("it has fewer bytes than its width, height and step claim");
  }

  /// The bits of sample `i` in row `y`.
  std::uint32_t at(std::size_t y, std::size_t i) const {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(message_.data.data()) + y * step_ + i * sample_size_;
    if (sample_size_ == 1) return bytes[0];
    if (sample_size_ == 2) return message_.big_endian ? bytes[0] * 256U + bytes[1] : bytes[1] * 256U + bytes[0];
    return message_.big_endian ? __builtin_bswap32(load<std::uint32_t>(bytes)) : load<std::uint32_t>(bytes);
  }

 private:
  const PictureMessage& message_;
  std::size_t sample_size_;
  std::size_t step_;
};

/// `sample(x, y, channel)` gives each value.
template <typename Sample>
Image imageFrom(std::size_t width, std::size_t height, int channels, int bits, const Sample& sample) {
  Image image{static_cast<int>(width), static_cast<int>(height), channels, bits, {}};
  image.samples.resize(width * height * channels);
  std::uint16_t* next = image.samples.data();
  for (std::size_t y = 0; y < height; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      for (int c = 0; c < channels; ++c) *next++ = static_cast<std::uint16_t>(sample(x, y, c));
    }
  }
  return image;
}

/// `pattern`, such as "rggb", names the colours of a block row by row.
Image withoutMosaic(const Image& mosaic, std::string_view pattern) {
  const std::size_t places[] = {pattern.find('r'), pattern.find('g'), pattern.find('b'), pattern.rfind('g')};
  if (pattern.size() != 4 || *std::max_element(places, places + 4) > 3 || std::min(mosaic.width, mosaic.height) < 2)
    throw FormatError("its Bayer pattern is not known, or larger than the picture");
  return imageFrom(mosaic.width / 2, mosaic.height / 2, 3, mosaic.bits, [&](std::size_t x, std::size_t y, int c) {
    const auto at = [&](std::size_t place) {
      return mosaic.samples[(2 * y + place / 2) * mosaic.width + 2 * x + place % 2];
    };
    return c == 1 ? (at(places[1]) + at(places[3]) + 1) / 2 : at(places[c]);
  });
}

/// By ITU-R BT.601, with a luma from 16 to 235.
float channelOfYuv(std::uint32_t y, std::uint32_t u, std::uint32_t v, int channel) {
  constexpr float kOfU[] = {0, -0.392F, 2.017F};
  constexpr float kOfV[] = {1.596F, -0.813F, 0};
  const float value = 1.164F * (static_cast<float>(y) - 16) + kOfU[channel] * (static_cast<float>(u) - 128) +
                      kOfV[channel] * (static_cast<float>(v) - 128);
  return std::clamp(value + 0.5F, 0.0F, 255.0F);
}

/// Two pixels share four bytes: U Y V Y, or with `luma_first` Y U Y V.
Image fromYuv422(const PictureMessage& m, bool luma_first) {
  const RawRows rows(m, 2, 1);
  if (m.width % 2 != 0) throw FormatError("a picture in YUV needs an even width");
  return imageFrom(m.width, m.height, 3, 8, [&](std::size_t x, std::size_t y, int c) {
    const std::size_t u = x / 2 * 4 + (luma_first ? 1 : 0);
    return channelOfYuv(rows.at(y, 2 * x + (luma_first ? 0 : 1)), rows.at(y, u), rows.at(y, u + 2), c);
  });
}

/// After the luma come half as many rows of U and V in turn, or with `v_first` of V and U.
Image fromYuv420(const PictureMessage& m, bool v_first) {
  if (m.width % 2 != 0 || m.height % 2 != 0) throw FormatError("a picture in YUV needs an even width and height");
  PictureMessage planes = m;
  planes.height = std::min(m.height, kMostMessagePixels) / 2 * 3;
  const RawRows rows(planes, 1, 1);
  return imageFrom(m.width, m.height, 3, 8, [&](std::size_t x, std::size_t y, int c) {
    const std::uint32_t first = rows.at(m.height + y / 2, x / 2 * 2);
    const std::uint32_t second = rows.at(m.height + y / 2, x / 2 * 2 + 1);
    return channelOfYuv(rows.at(y, x), v_first ? second : first, v_first ? first : second, c);
  });
}

Image fromSamples(const PictureMessage& m, const std::string& encoding) {
  struct Layout {
    std::string_view name;
    std::size_t channels;
    int bits;
    bool blue_first;
  };
  constexpr Layout kLayouts[] = {{"rgb8", 3, 8, false},    {"rgba8", 4, 8, false},  {"bgr8", 3, 8, true},
                                 {"bgra8", 4, 8, true},    {"rgb16", 3, 16, false}, {"rgba16", 4, 16, false},
                                 {"bgr16", 3, 16, true},   {"bgra16", 4, 16, true}, {"mono8", 1, 8, false},
                                 {"mono16", 1, 16, false}, {"8uc1", 1, 8, false},   {"8uc3", 3, 8, true},
                                 {"8uc4", 4, 8, true},     {"16uc1", 1, 16, false}};
  for (const Layout& layout : kLayouts) {
    if (layout.name != encoding) continue;
    const RawRows rows(m, layout.channels, layout.bits / 8);
    return imageFrom(m.width, m.height, layout.channels == 1 ? 1 : 3, layout.bits,
                     [&](std::size_t x, std::size_t y, int c) {
                       return rows.at(y, x * layout.channels + (layout.blue_first ? 2 - c : c));
                     });
  }
  throw FormatError("its encoding \"" + m.encoding + "\" is not one of a picture that can be read");
}

/// Wilson's run-length and variable-length code: how many zeros, how many others, and their differences.
Image fromRvl(std::string_view bytes) {
  if (bytes.size() < 8) throw FormatError("it is truncated");
  const std::size_t width = load<std::uint32_t>(bytes.data());
  const std::size_t height = load<std::uint32_t>(bytes.data() + 4);
  if (width * height == 0 || width * height > kMostMessagePixels)
    throw FormatError("it has no pixels, or more than the limit of 64 megapixels");
  std::size_t nibbles = 16;
  const auto number = [&] {  // Each nibble has three bits, the least first, and a mark that more follow.
    std::uint32_t value = 0;
    for (unsigned shift = 0; shift < 30; shift += 3) {
      if (nibbles / 8 * 4 + 4 > bytes.size()) break;
      const std::uint32_t nibble = load<std::uint32_t>(&bytes[nibbles / 8 * 4]) >> (28 - nibbles % 8 * 4);
      ++nibbles;
      value |= (nibble & 7U) << shift;
      if ((nibble & 8U) == 0) return value;
    }
    throw FormatError("it is truncated or broken");
  };
  Image image{static_cast<int>(width), static_cast<int>(height), 1, 16, {}};
  std::uint16_t last = 0;
  while (image.samples.size() < width * height) {
    const std::size_t zeros = number();
    const std::size_t others = number();
    if (image.samples.size() + zeros + others > width * height) throw FormatError("it has more pixels than it claims");
    image.samples.resize(image.samples.size() + zeros);
    for (std::size_t i = 0; i < others; ++i) {
      const std::uint32_t zigzag = number();
      last = static_cast<std::uint16_t>(zigzag % 2 == 0 ? last + zigzag / 2 : last - zigzag / 2 - 1);
      image.samples.push_back(last);
    }
  }
  return image;
}

template <typename ToMetres>
Depths depthsFrom(const Image& image, const ToMetres& to_metres) {
  if (image.channels != 1 || image.bits != 16) throw FormatError("a depth picture must have one channel of 16 bits");
  Depths depths{image.width, image.height, std::vector<float>(image.samples.size())};
  std::transform(image.samples.begin(), image.samples.end(), depths.metres.begin(), to_metres);
  return depths;
}

Depths fromMillimetres(const Image& image) {
  return depthsFrom(image, [](std::uint16_t sample) { return sample < 65535 ? static_cast<float>(sample) / 1000 : 0; });
}

/// Twelve bytes come first: an integer, and the A and B by which a float was stored as A / depth + B.
Depths fromCompressedDepth(std::string_view bytes, const std::string& format) {
  constexpr std::size_t kHeaderSize = 12;
  if (startsWith(bytes, "\x89PNG")) return fromMillimetres(parseImage(bytes));
  if (bytes.size() < kHeaderSize) throw FormatError("it is truncated");
  const std::string_view body = bytes.substr(kHeaderSize);
  const Image image = format.find("rvl") != std::string::npos ? fromRvl(body) : parseImage(body);
  if (!startsWith(format, "32f")) return fromMillimetres(image);
  const auto a = load<float>(&bytes[4]);
  const auto b = load<float>(&bytes[8]);
  return depthsFrom(image, [&](std::uint16_t sample) { return sample > 0 ? a / (static_cast<float>(sample) - b) : 0; });
}

Depths fromFloats(const PictureMessage& m) {
  const RawRows rows(m, 1, sizeof(float));
  Depths depths{static_cast<int>(m.width), static_cast<int>(m.height), std::vector<float>(m.width * m.height)};
  for (std::size_t y = 0; y < m.height; ++y) {
    for (std::size_t x = 0; x < m.width; ++x) {
      const std::uint32_t bits = rows.at(y, x);
      depths.metres[y * m.width + x] = load<float>(&bits);
    }
  }
  return depths;
}

}  // namespace

Image imageOf(const PictureMessage& message) {
  const std::string encoding = lowerCase(message.encoding);
  const bool is_mosaic = startsWith(encoding, "bayer_") && encoding.size() > 10;
  if (message.compressed) {
    Image image = parseImage(message.data);
    if (is_mosaic && image.channels == 1) return withoutMosaic(image, encoding.substr(6, 4));
    // OpenCV, which wrote the file, takes every picture for BGR.
    if (image.channels == 3 && encoding.find("compressed rgb") != std::string::npos) {
      for (std::size_t i = 0; i < image.samples.size(); i += 3) std::swap(image.samples[i], image.samples[i + 2]);
    }
    return image;
  }
  if (is_mosaic) return withoutMosaic(fromSamples(message, "mono" + encoding.substr(10)), encoding.substr(6, 4));
  if (encoding == "yuv422" || encoding == "uyvy") return fromYuv422(message, false);
  if (encoding == "yuv422_yuy2" || encoding == "yuyv") return fromYuv422(message, true);
  if (encoding == "nv12" || encoding == "nv21") return fromYuv420(message, encoding == "nv21");
  return fromSamples(message, encoding);
}

Depths depthsOf(const PictureMessage& message) {
  const std::string encoding = lowerCase(message.encoding);
  Depths depths = message.compressed    ? fromCompressedDepth(message.data, encoding)
                  : encoding == "32fc1" ? fromFloats(message)
                                        : fromMillimetres(fromSamples(message, encoding));
  for (float& depth : depths.metres) depth = depth > 0 && depth < mcreg::detail::kLargestValue ? depth : 0;
  return depths;
}

}  // namespace mcreg::io::detail
