#pragma once

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

inline constexpr std::size_t kMostCorners = 1024;  ///< Of one polygon.

CloudFile parseStl(std::string_view bytes);
CloudFile parseObj(std::string_view text);

/// Polygons as they are read: the corners of all, and where each ends.
struct Polygons {
  std::vector<double> corners;  ///< Indices of points, not yet checked.
  std::vector<std::size_t> ends;
};

/// Cuts the polygons, convex or not, into the cloud's faces. Throws FormatError for a corner that is no point of it.
void addFaces(const Polygons& polygons, CloudFile& cloud);

/// Of the faces whose corners are finite.
double surfaceArea(const CloudFile& mesh);

}  // namespace mcreg::io::detail
