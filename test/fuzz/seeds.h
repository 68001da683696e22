#pragma once

#include "io/clouds/formats.h"
#include "support/pictures.h"
#include "support/sample_fields.h"

namespace mcreg::test {

/// Twelve points of three bytes, all 1: an LZF literal, then a reference to it that is 35 long.
inline std::string pcdWithBackReference() {
  return "FIELDS x y z\nSIZE 1 1 1\nTYPE U U U\nPOINTS 12\nDATA binary_compressed\n" + bytesOf<std::uint32_t>(5) +
         bytesOf<std::uint32_t>(36) + std::string("\x00\x01\xE0\x1A\x00", 5);
}

/// Small good files for a parser to start from.
inline std::vector<std::string> seedsFor(const std::string& parser) {
  constexpr double kOffset[] = {537000, 4812000, 330};
  const Fields plain = xyz() + packedAsFloat() + filler("t", 4, 1),
               rich = xyz('F', 8) + normals() + colors() + intensity();
  if (parser == "pcd")
    return {pcd(plain), pcd(plain, "ascii"), pcd(rich + filler("_", 1, 3), "binary", 2), pcd(rich, "binary_compressed"),
            pcdWithBackReference()};
  if (parser == "ply")
    return {ply(rich, "ascii", -1), ply(rich, "binary_big_endian", -1), ply(plain, "binary_little_endian", 1)};
  if (parser == "las")
    return {las(xyz('I', 4, 64) + filler("rest", 2, 7), 2, kOffset),
            las(xyz('I', 4, 64) + filler("rest", 2, 13), 8, kOffset),
            io::detail::withLasFloat(las(xyz('I', 4, 64) + filler("rest", 2, 8), 2, kOffset), "gap",
                                     std::vector<float>(1000))};
  if (parser == "kitti") return {records(xyz() + intensity()), records(xyz() + intensity() + intensity("ring"))};
  if (parser == "text")
    return {rows(rich), rows(plain, true), "12\n" + rows(xyz() + intensity() + colors()),
            "x;y;z\n1,5;2;3\n1.000,5;\"2\";3\n" + rows(xyz('I', 4, 4))};
  if (parser == "stl")
    return {
        "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 "
        "0\nendloop\nendfacet\nendsolid a\n",
        std::string(80, ' ') + bytesOf<std::uint32_t>(2) + records(xyz()).substr(0, 48) + "  " +
            records(xyz()).substr(48, 50)};
  if (parser == "obj")
    return {"v 0 0 0 1 0 0\nv 2 0 0 1 1 0\nv 1 1 0 0 0 1\nv 2 2 0 1 1 1\nv 0 2 1 0 0 0\nf 1/1 2//1 \\\n3 -2 -1\n"};
  if (parser == "expe")
    return {"[Expe/PointSet/Binary/0.2]\nproperty position 3 r32\nnofpoints 12\ndata\n" + records(xyz())};
  if (parser == "image")
    return {depthPng(), colorPng(51), jpeg(102), "P5\n# a\n3 2\n255\nabcdef", "P2 2 2 1000\n0 1 500 1000\n"};
  if (parser == "occupancy") return {"image: 'a.pgm' # b\nresolution: 0.05\norigin:\n- 1\n- -2\n- 0\nnegate: 0\n"};
  if (parser == "manifest")
    return {R"({"format": "mcreg map", "version": 1, "files": "0a", "points_crc32": 1, "graph_crc32": 2, "scans": 9,
      "method": "gsicp", "channels": ["intensity"], "world": [1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1], "has_mount": false,
      "keyframes": [{"id": 0, "points": 5, "voxel": 0.1, "sensor": [0,0,0], "center": [1,2,3], "radius": 9, "flat": true,
      "distance_travelled": 0, "attitude": [0,0], "up": [0,0,1], "up_sigma": 1}], "edges": [{"closure": true, "drift": 1}]})"};
  if (parser == "message") {
    const std::string pixels(48, '\x40');
    const std::string rvl = bytesOf<std::uint32_t>(2) + bytesOf<std::uint32_t>(1) + bytesOf<std::uint32_t>(0x11600000);
    return {"bgr8\n\x08\x02\x02\x08" + pixels,
            "bayer_grbg16\n\x0A\x04\x02\x08" + pixels,
            "yuv422\n\x08\x04\x02\x08" + pixels,
            "nv21\n\x08\x04\x02\x04" + pixels,
            "32FC1\n\x04\x02\x02\x08" + pixels,
            "rgb8; jpeg compressed rgb8\n\x01\x01\x01\x01" + jpeg(102),
            "32FC1; compressedDepth png\n\x05\x01\x01\x01" + pixels.substr(0, 12) + depthPng(),
            "16UC1; compressedDepth rvl\n\x05\x01\x01\x01" + pixels.substr(0, 12) + rvl};
  }
  if (parser == "pose") return {"0 -1 0 1.5\n1 0 0 -2.25\n0 0 1 3\n0 0 0 1\n", "1;2,5;3;0;0;0;1"};
  if (parser == "covariance") return {"1e-4 1e-4 1e-4 0.01 0.01 0.01\n"};
  if (parser == "trajectory") return {"# time\n1.5 1 2 3 0 0 0 1\n2.5 1 2 3 0 1 0 0\n", "1 0 0 4 0 1 0 5 0 0 1 6\n"};
  if (parser == "camera")
    return {"# fx fy cx cy\n525 525 319.5 239.5 5000\n",
            R"({"width": 640, "intrinsic_matrix": [525, 0, 0, 0, 525, 0, 319.5, 239.5, 1]})"};
  if (parser == "imu")
    return {"#t [ms],ax,ay,az,wx [deg/s],wy,wz\n10,0,0,9.8,1,2,3\n20,0,0,9.8,1,2,3\n", "0.01 1 2 3 0 0 9.8\n"};
  if (parser == "calibration")
    return {"P2: 7 0 6 4 0 7 1 0 0 0 1 0\nR0_rect: 1 0 0 0 1 0 0 0 1\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n"};
  if (parser == "list")
    return {"1.5 rgb/a.png\n2.5 rgb\\b.png\n", "0.0\n0.25\n", "2011-09-26 13:02:25.964389445\n2011-09-26T13:02:26Z\n"};
  return {"VERTEX_SE2 7 0 0 0\nVERTEX_SE2 3 1.5 -2 0.5\nFIX 3\nEDGE_SE2 7 3 1 0 0.25 11 1 2 22 3 33\n",
          "VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1\nVERTEX_SE3:QUAT 1 1 0 0 0 0 0 1\nEDGE_SE3:QUAT 0 1 1 0 0 0 0 0 1 1 0 0 0 0 "
          "0 1 0 0 0 0 1 0 0 0 1 0 0 1 0 1\n"};
}

}  // namespace mcreg::test
