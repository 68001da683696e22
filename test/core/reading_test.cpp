// Blocks of points, read from every layout, are what the columns hold one by one.
#include <mcreg/core/columns.h>
#include <mcreg/core/table.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/instruction_sets.h"

namespace mcreg::test {
namespace {

MCREG_ON_EVERY_INSTRUCTION_SET(ReadingTest);

/// Memory that ends where a page begins which may not be read.
class Fenced {
 public:
  explicit Fenced(std::size_t bytes) {
    const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
    size_ = (bytes / page + 2) * page;
    pages_ = static_cast<char*>(::mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    EXPECT_EQ(::mprotect(pages_ + size_ - page, page, PROT_NONE), 0);
    data = pages_ + size_ - page - bytes;
  }
  Fenced(const Fenced&) = delete;
  Fenced& operator=(const Fenced&) = delete;
  ~Fenced() { ::munmap(pages_, size_); }

  char* data;

 private:
  char* pages_;
  std::size_t size_;
};

void expectBlocksAreTheColumns(const CloudView& cloud) {
  for (std::size_t i = 0; i < cloud.size; ++i) {
    for (int k = 0; k < 3; ++k)
      detail::setValue(cloud.position[k], i, i % 7 == 3 ? 0 : 0.25 * static_cast<double>(i) - k);
    if (i % 11 == 5) detail::setValue(cloud.position[i % 3], i, i % 2 == 0 ? NAN : HUGE_VAL);
    std::size_t step = 7;
    for (const Channel& channel : cloud.channels)
      detail::setValue(channel.column, i, static_cast<double>(i * (step += 6) % 256) * channel.column.scale);
  }
  const Eigen::Vector3d origin(1.5, -2, 64);
  detail::Table block(3 + cloud.channels.size(), detail::kBlockSize);
  for (std::size_t first = 0; first < cloud.size; first += detail::kBlockSize) {
    const std::size_t count = std::min(detail::kBlockSize, cloud.size - first);
    detail::readPoints(cloud, first, count, origin, block.rows());
    for (std::size_t i = 0; i < count; ++i) {
      const Eigen::Vector3d p = detail::positionAt(cloud, first + i);
      ASSERT_EQ(std::isnan(block[0][i]), !detail::isValid(p)) << first + i;
      ASSERT_TRUE(!detail::isValid(p) || block.vector(0, i) == (p - origin).cast<float>()) << first + i;
      for (std::size_t c = 0; c < cloud.channels.size(); ++c)
        ASSERT_FLOAT_EQ(block[3 + c][i], detail::valueAt(cloud.channels[c].column, first + i)) << first + i;
    }
  }
}

TEST_P(ReadingTest, RecordsAreReadToTheirLastByteAndNoFurther) {
  using T = ScalarType;
  struct Part {
    std::size_t offset;
    T type;
    double scale;
  };
  const std::pair<std::size_t, std::vector<Part>> layouts[] = {
      {12, {}},
      {13, {{12, T::UInt8, 1}}},
      {15, {{12, T::UInt8, 1 / 255.0}, {13, T::UInt8, 1 / 255.0}, {14, T::UInt8, 1 / 255.0}}},
      {16, {{12, T::Float32, 1}}},
      {18, {{12, T::UInt16, 1 / 65535.0}, {14, T::UInt16, 1 / 65535.0}, {16, T::UInt16, 1 / 65535.0}}},
      {32, {{18, T::UInt8, 1 / 255.0}, {17, T::UInt8, 1 / 255.0}, {16, T::UInt8, 1 / 255.0}, {24, T::Float64, 1}}}};
  for (const auto& [stride, parts] : layouts) {
    for (const std::size_t size : {1, 16, 255, 256, 257, 258, 272, 273, 700}) {
      SCOPED_TRACE(testing::Message() << size << " records of " << stride << " bytes");
      const Fenced memory(size * stride);
      CloudView cloud;
      cloud.size = size;
      for (std::size_t k = 0; k < 3; ++k) cloud.position[k] = {memory.data + 4 * k, stride};
      for (const Part& part : parts)
        cloud.channels.push_back({"c", {memory.data + part.offset, stride, part.type, part.scale}});
      expectBlocksAreTheColumns(cloud);
    }
  }
}

TEST_P(ReadingTest, SoAreSeparateArrays) {
  for (const std::size_t size : {1, 256, 257, 272, 273, 700}) {
    const Fenced x(4 * size), y(4 * size), z(4 * size), intensity(4 * size), grey(size);
    expectBlocksAreTheColumns({size,
                               {{{x.data, 4}, {y.data, 4}, {z.data, 4}}},
                               {{"intensity", {intensity.data, 4}}, {"grey", {grey.data, 1, ScalarType::UInt8}}}});
  }
}

}  // namespace
}  // namespace mcreg::test
