#pragma once

#include "io/clouds/formats.h"

// What the columns of a cloud in text mean: by a header, by the user's choice, or by their values.
namespace mcreg::io::detail {

/// A row before the data, which may name its columns.
struct Title {
  std::vector<std::string> names;
  bool is_prose = true;  ///< Plain words between spaces, none of which is a column's name.
};

Title titleOf(const RowReader& row);

/// How many of x, y and z the names hold.
int countCoordinates(const std::vector<std::string>& names);

/// For a message.
std::string listed(const std::vector<std::string>& names);

/// Names the user's columns x, y and z, and keeps others from passing for those.
void chooseCoordinates(const std::vector<std::string>& chosen, std::vector<std::string>& names);

/// Throws unless the coordinates are clear. x and y without z are a 2-D scan, unless another column may be its z.
void requireCoordinates(const std::vector<std::string>& names);

/// Without a header: x y z, then normals wherever three columns make unit vectors, then colour, then intensity.
void nameColumns(CloudFile& cloud);

}  // namespace mcreg::io::detail
