#include "engine/merge/partners.h"

#include <mcreg/methods/features.h>

#include <utility>

#include "engine/proposers/inverted_file.h"

namespace mcreg::detail {
namespace {

/// Descriptors of all scans in one table.
struct Pool {
  Table descriptors;
  std::vector<std::uint32_t> scans;  ///< Of each.
};

Pool poolOf(const std::vector<const Table*>& tables, std::size_t most_of_each) {
  Pool pool;
  std::size_t height = 0;
  for (std::uint32_t scan = 0; scan < tables.size(); ++scan) {
    if (tables[scan] == nullptr) continue;
    pool.scans.insert(pool.scans.end(), std::min(tables[scan]->size(), most_of_each), scan);
    height = std::max(height, tables[scan]->height());
  }
  pool.descriptors = Table(height, pool.scans.size());
  std::size_t first = 0;
  for (const Table* table : tables) {
    if (table == nullptr) continue;
    const Table sample = table->select(evenSample(table->size(), most_of_each), 0, table->height());
    for (std::size_t row = 0; row < sample.height(); ++row)
      std::copy_n(sample[row], sample.size(), pool.descriptors[row] + first);
    first += sample.size();
  }
  return pool;
}

/// A scan, and how similar one of its descriptors is to a voter.
struct Nominee {
  float product;
  std::uint32_t scan;
};

/// The scans are dealt into groups, and each voter of the list nominates the best of each group but its own.
std::vector<std::vector<Nominee>> nominate(const InvertedList& list, std::uint32_t shuffle, const Pool& voters,
                                           const Pool& candidates) {
  constexpr std::uint32_t kGroups = 31;
  std::vector<std::vector<std::uint32_t>> groups(kGroups);
  for (const std::uint32_t i : list.descriptors) {
    const std::uint32_t scan = candidates.scans[i];
    groups[(scan + scan / kGroups * shuffle) % kGroups].push_back(i);  // In each list, a scan has other companions.
  }
  const Table queries = voters.descriptors.select(list.queries, 0, voters.descriptors.height());
  std::vector<std::vector<Nominee>> nominees(queries.size());
  for (const std::vector<std::uint32_t>& group : groups) {
    const MostSimilar best = findMostSimilar(queries, candidates.descriptors, group);
    for (std::size_t k = 0; k < queries.size(); ++k) {
      if (best.indices[k] == kNoMatch) continue;
      const std::uint32_t scan = candidates.scans[best.indices[k]];
      if (scan != voters.scans[list.queries[k]]) nominees[k].push_back({best.products[k], scan});
    }
  }
  return nominees;
}

/// Adds nominees to a ranking, the best first, in which each scan stands once.
void addToRanking(const std::vector<Nominee>& nominees, std::vector<Nominee>& ranking) {
  constexpr std::size_t kMostRanks = 16;
  std::vector<Nominee> all = std::exchange(ranking, {});
  all.insert(all.end(), nominees.begin(), nominees.end());
  std::stable_sort(all.begin(), all.end(), [](Nominee a, Nominee b) { return a.product > b.product; });
  for (const Nominee nominee : all) {
    if (ranking.size() == kMostRanks) break;
    if (std::none_of(ranking.begin(), ranking.end(), [&](Nominee known) { return known.scan == nominee.scan; }))
      ranking.push_back(nominee);
  }
}

/// Some descriptors of each scan rank the other scans by their best matches in them, and give each 1 / rank. What all
/// scans have, such as a floor, spreads its votes evenly. A voter reads only the descriptors of a few inverted lists,
/// so its work does not grow with the number of scans.
void vote(const std::vector<const Table*>& descriptors, std::vector<std::vector<double>>& votes) {
  constexpr std::size_t kVoters = 192;       // Of each scan.
  constexpr std::size_t kCandidates = 1024;  // Of each scan.
  constexpr std::size_t kListSize = 2048;
  constexpr std::size_t kProbes = 3;
  const Pool voters = poolOf(descriptors, kVoters);
  const Pool candidates = poolOf(descriptors, kCandidates);
  const std::vector<InvertedList> lists =
      sortIntoLists(candidates.descriptors, voters.descriptors, candidates.scans.size() / kListSize, kProbes);
  std::vector<std::vector<Nominee>> rankings(voters.scans.size());
  for (std::uint32_t k = 0; k < lists.size(); ++k) {
    const std::vector<std::vector<Nominee>> nominees = nominate(lists[k], k, voters, candidates);
    forEachIndex(nominees.size(), 128,
                 [&](std::size_t i) { addToRanking(nominees[i], rankings[lists[k].queries[i]]); });
  }
  for (std::size_t voter = 0; voter < rankings.size(); ++voter) {
    for (std::size_t rank = 0; rank < rankings[voter].size(); ++rank)
      votes[voters.scans[voter]][rankings[voter][rank].scan] += 1 / static_cast<double>(rank + 1);
  }
}

}  // namespace

std::vector<std::vector<std::size_t>> rankPartners(const std::vector<Scan>& scans) {
  std::vector<std::size_t> usable;
  std::vector<double> voxels;
  bool oriented = true;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (scans[k].status != Status::Ok) continue;
    const FeatureScale own = featureScale(scans[k], scans[k]);
    usable.push_back(k);
    voxels.push_back(own.voxel);
    oriented = oriented && own.oriented;
  }
  const FeatureScale scale{median(voxels), oriented};
  std::vector<std::shared_ptr<const Features>> features(usable.size());
  std::vector<const Table*> shapes(scans.size());
  std::vector<const Table*> paints(scans.size());
  parallelFor(usable.size(), [&](std::size_t i) {
    features[i] = featuresOf(scans[usable[i]], scale);
    shapes[usable[i]] = &features[i]->shape;
    paints[usable[i]] = &features[i]->paint;
  });

  // Each starts with one vote, so that a pair that only one side votes for still has a rank.
  std::vector<std::vector<double>> votes(scans.size(), std::vector<double>(scans.size(), 1));
  vote(shapes, votes);
  vote(paints, votes);
  std::vector<std::vector<std::size_t>> partners(scans.size());
  for (const std::size_t k : usable) {
    std::copy_if(usable.begin(), usable.end(), std::back_inserter(partners[k]), [&](std::size_t j) { return j != k; });
    std::stable_sort(partners[k].begin(), partners[k].end(),
                     [&](auto a, auto b) { return votes[k][a] * votes[a][k] > votes[k][b] * votes[b][k]; });
  }
  return partners;
}

}  // namespace mcreg::detail
