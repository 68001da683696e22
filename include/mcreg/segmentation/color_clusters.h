#pragma once

#include <mcreg/core/channel_cloud.h>

#include <vector>

namespace mcreg {

/// Settings of the colour clustering, thesis 4.1.
struct ClusterOptions {
  double threshold = 0;    ///< κ_c, the largest distance from the seed's colour, in channel units; 0 from Λ.
  int neighbors = 8;       ///< How many nearest voxels a region grows to.
  int min_size = 3;        ///< Clusters with fewer voxels are dropped.
  int max_clusters = 600;  ///< Beyond this, the smallest and largest are trimmed.
};

/// A patch of like colour, as a Gaussian.
struct Cluster {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();        ///< Of its voxels.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();  ///< Of its voxels.
  Eigen::VectorXf color;                                 ///< The mean of each channel, in the colour space used.
  std::size_t size = 0;                                  ///< The number of voxels.
};

/// A cloud's clusters, and the voxels that they are made of.
struct ColorClusters {
  std::vector<Cluster> clusters;  ///< In no particular order.
  ChannelCloud voxels;            ///< The downsampled cloud.
  std::vector<int> labels;        ///< For each voxel, its cluster, or -1.
};

}  // namespace mcreg
