// Each stage on simulated scans, on one thread: with the best instruction set, with none, and beside the libraries
// that could have done the same job.
#include "kernels/targets.h"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>
#include <mcreg/segmentation/region_growing.h>

#include <flann/flann.hpp>
#include <nanoflann.hpp>

#include "methods/ccndt/ccndt.h"
#include "methods/ccndt/ndt_cost.h"
#include "scans.h"

namespace mcreg::detail {
namespace {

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

/// Registers `work`, which handles `items` points, for both paths or, if it is not ours, as it is.
void add(const std::string& name, std::size_t items, bool ours, const std::function<void()>& work) {
  for (const bool scalar : {false, true}) {
    if (scalar && !ours) continue;
    const std::string path = scalar ? "/scalar" : "/vector";
    const auto run = [=](benchmark::State& state) {
      hwy::SetSupportedTargetsForTest(scalar ? HWY_SCALAR | HWY_EMU128 : 0);
      while (state.KeepRunning()) work();
      hwy::SetSupportedTargetsForTest(0);
      state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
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
  if (k > 1) {
    add("tree/mcreg", count, true, [] { benchmark::DoNotOptimize(KdTree(inputs().voxels.cloud.table())); });
    add("tree/nanoflann", count, false, makeNanoflann);
    add("tree/flann", count, false, makeFlann);
  }
  add(name + "/mcreg", count, true, [=, found = TableOf<std::int32_t>(k, count), squares = Table(1, count)]() mutable {
    const Rows rows = table->rows();
    k > 1 ? surface().tree.kNearest(rows, count, k, found.rows())
          : surface().tree.nearest(rows, rows.fromRow(3), Dimensions - 3, count, HUGE_VALF, found[0], squares[0]);
  });
  add(name + "/nanoflann", count, false, [=, index = makeNanoflann(), indexed = points] {
    Eigen::Index found[kNeighbors];
    float squares[kNeighbors];
    for (Eigen::Index i = 0; i < queries->rows(); ++i) index->query(queries->row(i).data(), k, found, squares);
    benchmark::DoNotOptimize(found);
  });
  add(name + "/flann", count, false,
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
  add("read_memory", in.target.size(), false, [&] {  // The least that the voxel grid could take.
    for (std::size_t row = 0; row < 6; ++row)
      benchmark::DoNotOptimize(
          Eigen::VectorXf::Map(in.target.table()[row], static_cast<Eigen::Index>(in.target.size())).sum());
  });
  add("voxel_grid", in.target.size(), true,
      [&] { benchmark::DoNotOptimize(downsample(in.target, Inputs::kVoxel, Eigen::Vector3d::Zero())); });
  addSearches<3>("20_neighbours", kNeighbors);
  addSearches<3>("nearest_3d", 1);
  addSearches<6>("nearest_6d", 1);

  TableOf<std::int32_t> neighbors(kNeighbors, voxels);
  surface().tree.kNearest(surface().positions().rows(), voxels, kNeighbors, neighbors.rows());
  add("covariances", voxels, true, [=, shapes = surface().shapes]() mutable {
    const ShapeTask task{surface().positions().rows(),
                         surface().channels.rows(),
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
  add("matching", voxels, true, [cost, &in] { cost->update(in.pose); });
  add("linearization", voxels, true, [cost, &in] { benchmark::DoNotOptimize(cost->linearize(in.pose)); });
  add("clustering", voxels, true, [] {
    benchmark::DoNotOptimize(findClusters(surface(), {}, {6 * Inputs::kVoxel, true}));
  });
  const std::vector<Cluster>& clusters = in.clustered.part<ClusteredScan>().clusters.clusters;
  const auto ndt = std::make_shared<NdtCost>(
      std::make_shared<ClusterPairs>(clusters, clusters, in.clustered.part<ClusteredScan>().whitener, 0.02F),
      Inputs::kVoxel);
  add("cluster_pairs", clusters.size() * clusters.size(), true,
      [ndt] { benchmark::DoNotOptimize(ndt->linearize(Pose::Identity())); });
  add("ground", in.street.size(), true, [&] { benchmark::DoNotOptimize(GroundSegmentation().segment(in.street)); });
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
