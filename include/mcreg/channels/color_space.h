#pragma once

namespace mcreg {

/// The space in which colours are compared.
enum class ColorSpace {
  RGB,  ///< sRGB, each on 0..1.
  HSV,  ///< The cone (v s cos h, v s sin h, v), on which hue wraps and grey has none.
  YUV,  ///< ITU-R BT.601, with Y on 0..1.
  Lab,  ///< CIE L*a*b* for D65, with L* on 0..100.
};

}  // namespace mcreg
