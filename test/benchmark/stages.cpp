// Each stage on simulated scans, on one thread: with the best instruction set, with none, and beside the libraries
// that could have done the same job, and the machine's limit.
#include "kernels/targets.h"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>
#include <mcreg/methods/ccndt/ccndt.h>
#include <mcreg/methods/ccndt/ndt_cost.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/segmentation/region_growing.h>

#include <flann/flann.hpp>
#include <nanoflann.hpp>

#include "machine.h"
#include "scans.h"

namespace mcreg::detail {
namespace {

using test::Need;

constexpr int kNeighbors = 20;

struct Inputs {
  static ChannelCloud frame(double y, unsigned seed) {
    return sim::DepthCamera{640, 480}.scan(sim::room(), sim::camera(sim::pose(0, y, 1.4, 0, 20)), seed).cloud;
  }
  static Scan prepare(const ChannelCloud& cloud, Method method) {
    Options options;
    options.method = method;
    return prepareScan(cloud, measureExtent(cloud), kVoxel, options);
  }

  static constexpr double kVoxel = 0.025;
  ChannelCloud source = frame(0.01, 1), target = frame(0, 2), street = test::sweep(0);
  Scan from = prepare(source, Method::MCGICP), to = prepare(target, Method::MCGICP),
       clustered = prepare(target, Method::CCNDT);
  Downsampled voxels = downsample(target, kVoxel, Eigen::Vector3d::Zero());
  Pose pose = to.frame.inverse() * from.frame;
};

const Inputs& inputs() {
  static const Inputs kInputs;
  return kInputs;
}

const Surface& surface() { return inputs().to.levels[0]; }

/// Registers `work`, which handles `items` points, for both paths or, if it is not ours and has no `need`, as it is.
void add(const std::string& name, std::size_t items, std::optional<Need> need, const std::function<void()>& work) {
  const bool ours = need.has_value();
  for (const bool scalar : {false, true}) {
    if (scalar && !ours) continue;
    const std::string path = scalar ? "/scalar" : "/vector";
    const auto run = [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(scalar ? HWY_SCALAR | HWY_EMU128 : 0);
      while (state.KeepRunning()) work();
      hwy::SetSupportedTargetsForTest(0);
      state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
      if (!ours || scalar) return;
      state.counters["memory_ms"] = 1e3 * static_cast<double>(items) * need->bytes / test::bytesPerSecond();
      state.counters["arithmetic_ms"] =
          1e3 * static_cast<double>(items) * need->operations / test::operationsPerSecond();
    };
    benchmark::RegisterBenchmark((ours ? name + path : name).c_str(), run)->Unit(benchmark::kMillisecond);
  }
}

template <int Dimensions>
using RowPoints = Eigen::Matrix<float, Eigen::Dynamic, Dimensions, Eigen::RowMajor>;

/// Positions moved by `pose`, then the search's features, a row for each point.
template <int Dimensions>
RowPoints<Dimensions> rowsOf(const Surface& of, const Pose& pose) {
  RowPoints<Dimensions> rows(of.size(), Dimensions);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    rows.row(i).template head<3>() = pose.cast<float>() * of.positions().vector(0, i);
    for (int f = 3; f < Dimensions; ++f) rows(i, f) = of.tree.features()[f - 3][i];
  }
  return rows;
}

/// The same points, the same queries in the same order, and exact answers, for all three searches.
template <int Dimensions>
void addSearches(const std::string& name, int k) {
  using Nanoflann = nanoflann::KDTreeEigenMatrixAdaptor<RowPoints<Dimensions>, Dimensions, nanoflann::metric_L2_Simple>;
  using Flann = flann::KDTreeSingleIndex<flann::L2_Simple<float>>;
  const auto points = std::make_shared<RowPoints<Dimensions>>(rowsOf<Dimensions>(surface(), Pose::Identity()));
  const auto queries =
      k > 1 ? points
            : std::make_shared<RowPoints<Dimensions>>(rowsOf<Dimensions>(inputs().from.levels[0], inputs().pose));
  const auto count = static_cast<std::size_t>(queries->rows());
  const auto table = std::make_shared<Table>(Dimensions, count);
  for (int row = 0; row < Dimensions; ++row) Eigen::VectorXf::Map((*table)[row], queries->rows()) = queries->col(row);
  const auto makeNanoflann = [points] { return std::make_shared<Nanoflann>(Dimensions, std::cref(*points), 16); };
  const auto makeFlann = [points] {
    auto index = std::make_shared<Flann>(flann::Matrix<float>(points->data(), points->rows(), Dimensions),
                                         flann::KDTreeSingleIndexParams(16));
    index->buildIndex();
    return index;
  };
  const double halvings = std::log2(static_cast<double>(count) / 16);
  if (k > 1) {
    // At each halving, a point and its index are read, compared and written.
    add("tree/mcreg", count, Need{32 * halvings, 8 * halvings},
        [] { benchmark::DoNotOptimize(KdTree(inputs().voxels.cloud.table())); });
    add("tree/nanoflann", count, {}, makeNanoflann);
    add("tree/flann", count, {}, makeFlann);
  }
  // The way down, the distances to the fewest leaves of 16 that could hold the answer, and sorting it.
  const double candidates = 16 * std::ceil(k / 16.0);
  const Need need{8.0 * Dimensions + 4 * k, halvings + candidates * (2 * Dimensions + 1) + 2 * k * std::log2(k)};
  add(name + "/mcreg", count, need, [=, found = TableOf<std::int32_t>(k, count), squares = Table(1, count)]() mutable {
    const Rows rows = table->rows();
    k > 1 ? surface().tree.kNearest(rows, count, k, found.rows())
          : surface().tree.nearest(rows, rows.fromRow(3), Dimensions - 3, count, HUGE_VALF, found[0], squares[0]);
  });
  add(name + "/nanoflann", count, {}, [=, index = makeNanoflann(), indexed = points] {
    Eigen::Index found[kNeighbors];
    float squares[kNeighbors];
    for (Eigen::Index i = 0; i < queries->rows(); ++i) index->query(queries->row(i).data(), k, found, squares);
    benchmark::DoNotOptimize(found);
  });
  add(name + "/flann", count, {},
      [=, index = makeFlann(), found = std::vector<std::size_t>(count * k),
       squares = std::vector<float>(count * k)]() mutable {
        flann::Matrix<std::size_t> indices(found.data(), count, k);
        flann::Matrix<float> distances(squares.data(), count, k);
        index->knnSearch({queries->data(), count, Dimensions}, indices, distances, k,
                         flann::SearchParams(flann::FLANN_CHECKS_UNLIMITED));
      });
}

void addStages() {
  const Inputs& in = inputs();
  const std::size_t voxels = surface().size();
  add("read_memory", in.target.size(), {}, [&] {  // The least that the voxel grid could take.
    for (std::size_t row = 0; row < 6; ++row)
      benchmark::DoNotOptimize(
          Eigen::VectorXf::Map(in.target.table()[row], static_cast<Eigen::Index>(in.target.size())).sum());
  });
  add("voxel_grid", in.target.size(), Need{24, 20},
      [&] { benchmark::DoNotOptimize(downsample(in.target, Inputs::kVoxel, Eigen::Vector3d::Zero())); });
  addSearches<3>("20_neighbours", kNeighbors);
  addSearches<3>("nearest_3d", 1);
  addSearches<6>("nearest_6d", 1);

  TableOf<std::int32_t> neighbors(kNeighbors, voxels);
  surface().tree.kNearest(surface().positions().rows(), voxels, kNeighbors, neighbors.rows());
  const RecordTable points = makeRecords(surface().positions(), surface().channels, 3);
  // For each neighbour, its record, two sets of moments and a weight; then the eigenvectors and the gradients.
  add("covariances", voxels, Need{28 * kNeighbors + 112, 45 * kNeighbors + 350},
      [=, shapes = surface().shapes]() mutable {
        const ShapeTask task{points.rows(),
                             3,
                             surface().model.whitener.data(),
                             CovarianceModel::MultiChannel,
                             kNeighbors,
                             9,
                             kEpsilon,
                             kEpsilon,
                             0,
                             false};
        kernels::describeShapes(task, neighbors.rows(), 0, voxels, shapes.rows());
      });
  const auto cost = std::make_shared<GicpCost>(in.from.levels[0], surface(), MatchSettings{3 * Inputs::kVoxel, {}, {}});
  cost->update(in.pose);
  // The search in 6-D; two records read, and a pair written with its inverted covariance.
  add("matching", voxels, Need{320, 220 + 100}, [cost, &in] { cost->update(in.pose); });
  add("linearization", voxels, Need{110, 230}, [cost, &in] { benchmark::DoNotOptimize(cost->linearize(in.pose)); });
  // Eight neighbours found, and their colours compared twice.
  add("clustering", voxels, Need{8 * 40, 180 + 8 * 12}, [] {
    benchmark::DoNotOptimize(findClusters(surface(), {}, {6 * Inputs::kVoxel, true}));
  });
  const std::vector<Cluster>& clusters = in.clustered.part<ClusteredScan>().clusters.clusters;
  const auto ndt = std::make_shared<NdtCost>(
      std::make_shared<ClusterPairs>(clusters, clusters, in.clustered.part<ClusteredScan>().whitener, 0.02F),
      Inputs::kVoxel);
  // Each pair's distance in space and in colour.
  add("cluster_pairs", clusters.size() * clusters.size(), Need{0, 14},
      [ndt] { benchmark::DoNotOptimize(ndt->linearize(Pose::Identity())); });
  // Two passes, in each of which a point is levelled and finds its polar bin.
  add("ground", in.street.size(), Need{25, 70},
      [&] { benchmark::DoNotOptimize(GroundSegmentation().segment(in.street)); });
}

}  // namespace
}  // namespace mcreg::detail

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  mcreg::detail::withThreads(1, [] {
    mcreg::detail::addStages();
    benchmark::RunSpecifiedBenchmarks();
  });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
