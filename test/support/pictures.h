#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

#include <jpeglib.h>
#include <png.h>

namespace mcreg::test {

/// 4 x 2 pixels.
template <typename Sample>
std::string png(const std::vector<Sample>& samples) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = 4;
  image.height = 2;
  image.format = sizeof(Sample) == 2 ? PNG_FORMAT_LINEAR_Y : PNG_FORMAT_RGB;
  std::string bytes(1000, '\0');
  png_alloc_size_t size = bytes.size();
  png_image_write_to_memory(&image, bytes.data(), &size, 0, samples.data(), 0, nullptr);
  return bytes.substr(0, size);
}

inline std::string depthPng() { return png<std::uint16_t>({0, 5000, 10000, 60000, 5000, 5000, 5000, 5000}); }
inline std::string colorPng(std::uint8_t grey) { return png(std::vector<std::uint8_t>(24, grey)); }

/// 16 x 16 pixels of one grey.
inline std::string jpeg(unsigned char grey) {
  jpeg_compress_struct encoder{};
  jpeg_error_mgr errors{};
  encoder.err = jpeg_std_error(&errors);
  jpeg_create_compress(&encoder);
  std::vector<unsigned char> buffer(4096), row(16, grey);
  unsigned char *out = buffer.data(), *in = row.data();
  unsigned long size = buffer.size();
  jpeg_mem_dest(&encoder, &out, &size);
  encoder.image_width = encoder.image_height = 16;
  encoder.input_components = 1;
  encoder.in_color_space = JCS_GRAYSCALE;
  jpeg_set_defaults(&encoder);
  jpeg_start_compress(&encoder, TRUE);
  for (int y = 0; y < 16; ++y) jpeg_write_scanlines(&encoder, &in, 1);
  jpeg_finish_compress(&encoder);
  jpeg_destroy_compress(&encoder);
  return {out, out + size};
}

}  // namespace mcreg::test
