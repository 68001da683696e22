#pragma once

namespace mcreg::detail {

/// What a kernel adds up for some terms of a cost: the blocks of H and g over a step (ω, v), row by row.
struct PlainSums {
  float rotation_block[6];  ///< Upper triangle.
  float cross_block[9];     ///< Rotation down, translation across.
  float translation_block[6];
  float gradient[6];
  float cost;
};

}  // namespace mcreg::detail
