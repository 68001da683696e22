// PNG, JPEG and PGM. libpng and libjpeg report errors by longjmp, so nothing with a destructor is made between setjmp
// and them.
#include <csetjmp>
#include <cstdio>
#include <cstring>

#include <jpeglib.h>

// It needs the configuration that the one above brings.
#include <jerror.h>
#include <png.h>

#include "io/recordings/parsers.h"

namespace mcreg::io {
namespace detail {
namespace {

constexpr std::size_t kMostPixels = std::size_t{1} << 26U;

struct Decoding {
  std::string_view bytes;
  Image image;
  std::vector<unsigned char> raw;
  std::jmp_buf escape{};
  char message[JMSG_LENGTH_MAX] = {};

  /// No picture packs better than 2,000 to 1; one that claims to has a header that overstates its size.
  bool allocate(std::size_t width, std::size_t height, int channels, int bits, std::size_t file_size) {
    if (width * height > kMostPixels || width * height / 8 > 2000 * file_size) {
      std::snprintf(message, sizeof message,
                    "its size of %zu x %zu is above the limit of 64 megapixels, or of what the file can hold", width,
                    height);
      return false;
    }
    image = {static_cast<int>(width), static_cast<int>(height), channels, bits, {}};
    raw.resize(width * height * channels * bits / 8);
    return true;
  }
  unsigned char* row(std::size_t index) { return &raw[index * (raw.size() / image.height)]; }
};

bool decodePng(png_structp png, png_infop info, Decoding& state) {
  if (setjmp(state.escape) != 0) return false;
  const std::size_t file_size = state.bytes.size();
  png_set_read_fn(png, &state, [](png_structp self, png_bytep out, png_size_t count) {
    std::string_view& bytes = static_cast<Decoding*>(png_get_io_ptr(self))->bytes;
    if (count > bytes.size()) png_error(self, "the file is truncated");
    std::memcpy(out, bytes.data(), count);
    bytes.remove_prefix(count);
  });
  png_read_info(png, info);
  png_set_expand(png);
  png_set_strip_alpha(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  if (!state.allocate(png_get_image_width(png, info), png_get_image_height(png, info), png_get_channels(png, info),
                      png_get_bit_depth(png, info), file_size))
    return false;
  for (int pass = 0; pass < passes; ++pass) {
    for (int y = 0; y < state.image.height; ++y) png_read_row(png, state.row(y), nullptr);
  }
  return true;
}

bool decodePng(Decoding& state) {
  struct Reader {
    png_structp png;
    png_infop info;
    ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }
  } reader{nullptr, nullptr};
  const auto fail = [](png_structp self, png_const_charp message) {
    auto* decoding = static_cast<Decoding*>(png_get_error_ptr(self));
    std::snprintf(decoding->message, sizeof decoding->message, "%s", message);
    std::longjmp(decoding->escape, 1);
  };
  reader.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &state, fail, [](png_structp, png_const_charp) {});
  reader.info = png_create_info_struct(reader.png);
  if (reader.info == nullptr) throw std::bad_alloc();
  return decodePng(reader.png, reader.info, state);
}

bool decodeJpeg(jpeg_decompress_struct& jpeg, Decoding& state) {
  if (setjmp(state.escape) != 0) return false;
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(state.bytes.data()), state.bytes.size());
  jpeg_read_header(&jpeg, TRUE);
  jpeg.out_color_space = jpeg.num_components == 1 ? JCS_GRAYSCALE : JCS_RGB;
  if (!state.allocate(jpeg.image_width, jpeg.image_height, jpeg.num_components == 1 ? 1 : 3, 8, state.bytes.size()))
    return false;
  jpeg_start_decompress(&jpeg);
  while (jpeg.output_scanline < jpeg.output_height) {
    unsigned char* row = state.row(jpeg.output_scanline);
    jpeg_read_scanlines(&jpeg, &row, 1);
  }
  return true;
}

bool decodeJpeg(Decoding& state) {
  jpeg_error_mgr errors{};
  struct Reader {
    jpeg_decompress_struct jpeg;
    ~Reader() { jpeg_destroy_decompress(&jpeg); }
  } reader{};
  reader.jpeg.err = jpeg_std_error(&errors);
  reader.jpeg.client_data = &state;
  errors.error_exit = [](j_common_ptr self) {
    auto* decoding = static_cast<Decoding*>(self->client_data);
    self->err->format_message(self, decoding->message);
    std::longjmp(decoding->escape, 1);
  };
  errors.emit_message = [](j_common_ptr self, int level) {
    // libjpeg only warns of lost pixels, and fills in grey. Its other warnings, as of padding or a missing end, cost
    // none.
    const int code = self->err->msg_code;
    if (level < 0 && (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
      self->err->error_exit(self);
  };
  return decodeJpeg(reader.jpeg, state);
}

/// Netpbm's grey maps: the width, the height and the largest value as text, and the samples as text or as bytes.
Image parsePgm(std::string_view bytes) {
  const bool is_text = bytes[1] == '2';
  std::size_t at = 2;
  const auto number = [&] {
    while (at < bytes.size() && (bytes[at] == '#' || std::isspace(static_cast<unsigned char>(bytes[at])) != 0))
      at = bytes[at] == '#' ? bytes.find_first_of("\r\n", at) : at + 1;
    const std::size_t first = at;
    std::size_t value = 0;
    for (; at < bytes.size() && bytes[at] >= '0' && bytes[at] <= '9' && value < 1U << 20U; ++at)
      value = 10 * value + (bytes[at] - '0');
    if (at == first) throw FormatError("the picture is broken or truncated");
    return value;
  };
  const std::size_t width = number();
  const std::size_t height = number();
  const std::size_t white = number();
  const std::size_t size = is_text || white < 256 ? 1 : 2;
  if (width * height == 0 || white == 0 || white > 65535 || at >= bytes.size() ||
      width * height * size > bytes.size() - at - 1)
    throw FormatError("the picture is broken or truncated");
  Image image{static_cast<int>(width), static_cast<int>(height), 1, white < 256 ? 8 : 16,
              std::vector<std::uint16_t>(width * height)};
  for (std::size_t i = 0; i < image.samples.size(); ++i) {
    const auto byte = [&](std::size_t k) -> std::size_t {
      return static_cast<unsigned char>(bytes[at + 1 + size * i + k]);
    };
    const std::size_t value = is_text ? number() : size == 1 ? byte(0) : 256 * byte(0) + byte(1);
    image.samples[i] = static_cast<std::uint16_t>(std::min(value, white) * (white < 256 ? 255 : 65535) / white);
  }
  return image;
}

}  // namespace

Image parseImage(std::string_view bytes) {
  if (startsWith(bytes, "P5") || startsWith(bytes, "P2")) return parsePgm(bytes);
  const bool png = startsWith(bytes, "\x89PNG");
  if (!png && !startsWith(bytes, "\xFF\xD8")) throw FormatError("it is not a PNG or JPEG picture, nor a PGM");
  Decoding state;
  state.bytes = bytes;
  if (!(png ? decodePng(state) : decodeJpeg(state)))
    throw FormatError(std::string("the picture is broken: ") + state.message);
  const std::vector<unsigned char>& raw = state.raw;
  std::vector<std::uint16_t>& samples = state.image.samples;
  samples.resize(raw.size() * 8 / state.image.bits);
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] = state.image.bits == 8 ? raw[i] : raw[2 * i] * 256 + raw[2 * i + 1];
  return std::move(state.image);
}

}  // namespace detail

Image readImage(const std::filesystem::path& path) { return detail::parseFile(path, detail::parseImage); }

}  // namespace mcreg::io
