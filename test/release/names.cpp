// A released program may have names of its own, or PCL's, beside `using namespace mcreg`. Those that came later must
// not reach it through the headers that it includes. The target `headers` compiles this file.
#include <mcreg/ccndt.h>
#include <mcreg/color_gicp.h>
#include <mcreg/gsicp.h>
#include <mcreg/mcgicp.h>
#include <mcreg/mcreg.h>

namespace program {
struct Algorithm {};
struct Cost {};
struct Extent {};
struct KdTree {};
struct Pose {};
struct Scan {};
struct Summary {};
struct Surface {};
struct VoxelGrid {};
}  // namespace program

using namespace mcreg;    // NOLINT(google-build-using-namespace)
using namespace program;  // NOLINT(google-build-using-namespace)

// This does not compile if one of them is ambiguous.
using Names = std::tuple<Algorithm, Cost, Extent, KdTree, Pose, Scan, Summary, Surface, VoxelGrid>;
