#pragma once

#include <mcreg/channels/picture.h>

#include "bindings/arrays.h"

namespace mcreg::python {

/// From a list of mcreg.Picture.
std::vector<io::Picture> toPictures(nb::handle pictures);

/// For each, the members of a mcreg.Picture in order.
nb::list fromPictures(const std::vector<io::Picture>& pictures);

void bindPictures(nb::module_& module);

}  // namespace mcreg::python
