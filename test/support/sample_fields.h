#pragma once

#include <functional>

#include "support/encodings.h"

// Twelve points whose values every type and text form holds exactly.
namespace mcreg::test {

inline constexpr int kSamplePoints = 12;

inline double coordinate(int i, int axis) { return ((i * (7 + 6 * axis)) % 23 - 9) * 0.25 + axis; }
inline double shade(int i, int channel) { return (i * (37 + 52 * channel) + 90) % 256; }

inline Values field(const std::string& name, char kind, int size, const std::function<double(int)>& value,
                    int count = 1) {
  Values made{name, kind, size, {}, count};
  for (int i = 0; i < kSamplePoints; ++i) made.values.push_back(value(i));
  return made;
}

inline Fields xyz(char kind = 'F', int size = 4, double scale = 1,
                  const std::vector<std::string>& names = {"x", "y", "z"}, double offset = 0) {
  Fields fields;
  for (int k = 0; k < 3; ++k)
    fields.push_back(field(names[k], kind, size, [=](int i) { return scale * coordinate(i, k) + offset; }));
  return fields;
}

inline Fields colors(char kind = 'U', int size = 1, double scale = 1,
                     const std::vector<std::string>& names = {"red", "green", "blue"}) {
  Fields fields;
  for (int k = 0; k < 3; ++k) fields.push_back(field(names[k], kind, size, [=](int i) { return scale * shade(i, k); }));
  return fields;
}

inline double packedBits(int i) { return 65536 * shade(i, 0) + 256 * shade(i, 1) + shade(i, 2); }

/// As a number, plus `alpha`.
inline Fields packed(const std::string& name = "rgb", char kind = 'U', int size = 4, double alpha = 0) {
  return {field(name, kind, size, [=](int i) { return packedBits(i) + alpha; })};
}

/// As the float that has those bits.
inline Fields packedAsFloat() {
  return {field("rgb", 'F', 4, [](int i) {
    float value = 0;
    std::memcpy(&value, bytesOf(static_cast<std::uint32_t>(packedBits(i))).data(), 4);
    return value;
  })};
}

inline Fields intensity(const std::string& name = "intensity", char kind = 'F', int size = 4) {
  return {field(name, kind, size, [](int i) { return shade(i, 1); })};
}

inline Fields filler(const std::string& name, int size, int count, double value = 5) {
  return {field(
      name, 'U', size, [=](int /*i*/) { return value; }, count)};
}

inline Fields normals() { return filler("nx", 1, 1, 0) + filler("ny", 1, 1, 1) + filler("nz", 1, 1, 0); }

}  // namespace mcreg::test
