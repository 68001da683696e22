#pragma once

// Writers of cloud files that share no code with the library's readers.
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <iomanip>
#include <sstream>
#include <string>
#include <vector>

namespace mcreg::test {

struct Values {
  std::string name;
  char kind;  ///< F, I or U, as in PCD.
  int size;
  std::vector<double> values;
  int count = 1;  ///< How often each value is repeated.
};
using Fields = std::vector<Values>;

inline Fields operator+(Fields a, const Fields& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

template <typename T>
std::string bytesOf(T value) {
  std::string bytes(sizeof value, '\0');
  std::memcpy(bytes.data(), &value, sizeof value);
  return bytes;
}

inline std::string binary(const Values& field, std::size_t i, bool big_endian = false) {
  const double value = field.values[i];
  std::string bytes = field.kind != 'F' ? bytesOf(static_cast<std::int64_t>(value)).substr(0, field.size)
                      : field.size == 4 ? bytesOf(static_cast<float>(value))
                                        : bytesOf(value);
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  std::string repeated;
  for (int k = 0; k < field.count; ++k) repeated += bytes;
  return repeated;
}

inline std::string records(const Fields& fields, bool big_endian = false) {
  std::string bytes;
  for (std::size_t i = 0; i < fields[0].values.size(); ++i) {
    for (const Values& field : fields) bytes += binary(field, i, big_endian);
  }
  return bytes;
}

inline std::string rows(const Fields& fields, bool header = false) {
  std::ostringstream text;
  for (const Values& field : header ? fields : Fields{})
    text << field.name << (field.name == fields.back().name ? '\n' : ' ');
  for (std::size_t i = 0; i < fields[0].values.size(); ++i) {
    for (const Values& field : fields) {
      for (int k = 0; k < field.count; ++k)
        text << (&field == fields.data() && k == 0 ? "" : " ") << std::setprecision(17) << field.values[i];
    }
    text << '\n';
  }
  return text.str();
}

/// An LZF stream of literal runs alone, of the values field by field.
inline std::string compressed(const Fields& fields) {
  std::string plain, packed;
  for (const Values& field : fields) {
    for (std::size_t i = 0; i < field.values.size(); ++i) plain += binary(field, i);
  }
  for (std::size_t i = 0; i < plain.size(); i += 32)
    packed += static_cast<char>(plain.substr(i, 32).size() - 1) + plain.substr(i, 32);
  return bytesOf<std::uint32_t>(packed.size()) + bytesOf<std::uint32_t>(plain.size()) + packed;
}

inline std::string pcd(const Fields& fields, const std::string& encoding = "binary", std::size_t height = 1) {
  std::string names, sizes, kinds, counts;
  for (const Values& field : fields) {
    names += ' ' + field.name;
    sizes += ' ' + std::to_string(field.size);
    kinds += {' ', field.kind};
    counts += ' ' + std::to_string(field.count);
  }
  const std::size_t n = fields[0].values.size();
  return "# .PCD v0.7\nVERSION 0.7\nFIELDS" + names + "\nSIZE" + sizes + "\nTYPE" + kinds + "\nCOUNT" + counts +
         "\nWIDTH " + std::to_string(n / height) + "\nHEIGHT " + std::to_string(height) +
         "\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS " + std::to_string(n) + "\nDATA " + encoding + '\n' +
         (encoding == "ascii"    ? rows(fields)
          : encoding == "binary" ? records(fields)
                                 : compressed(fields));
}

/// With a triangle before or after the vertices, if `face` is -1 or 1.
inline std::string ply(const Fields& fields, const std::string& encoding = "binary_little_endian", int face = 0) {
  std::string vertices = "element vertex " + std::to_string(fields[0].values.size()) + '\n';
  for (const Values& field : fields) {
    const std::string type = field.kind == 'F' ? (field.size == 4 ? "float" : "double")
                                               : (field.kind == 'U' ? "uint" : "int") + std::to_string(8 * field.size);
    vertices += "property " + type + ' ' + field.name + '\n';
  }
  const std::string faces = face == 0 ? "" : "element face 1\nproperty list uchar uchar vertex_indices\n";
  const std::string triangle = face == 0 ? "" : encoding == "ascii" ? "3 1 2 3\n" : "\3\1\2\3";
  const std::string points = encoding == "ascii" ? rows(fields) : records(fields, encoding == "binary_big_endian");
  return "ply\nformat " + encoding + " 1.0\ncomment a test\n" + (face < 0 ? faces + vertices : vertices + faces) +
         "end_header\n" + (face < 0 ? triangle + points : points + triangle);
}

/// `fields` are x, y, z in 64ths from `offset`, and all that follows them in a record of the given point format.
inline std::string las(const Fields& fields, int format, const double* offset) {
  const std::size_t n = fields[0].values.size();
  std::string header(format < 6 ? 227 : 375, '\0');
  const auto put = [&](std::size_t at, const std::string& bytes) { header.replace(at, bytes.size(), bytes); };
  put(0, "LASF");
  put(24, {1, format < 6 ? '\2' : '\4'});
  put(94, bytesOf<std::uint16_t>(header.size()));
  put(96, bytesOf<std::uint32_t>(header.size()));
  put(104, bytesOf<std::uint8_t>(format));
  put(105, bytesOf<std::uint16_t>(records(fields).size() / n));
  format < 6 ? put(107, bytesOf<std::uint32_t>(n)) : put(247, bytesOf<std::uint64_t>(n));
  for (std::size_t k = 0; k < 3; ++k) {
    put(131 + 8 * k, bytesOf(1.0 / 64));
    put(155 + 8 * k, bytesOf(offset[k]));
  }
  return header + records(fields);
}

}  // namespace mcreg::test
