#include "io/clouds/pcd_writer.h"

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

PcdWriter::PcdWriter(const std::filesystem::path& path, double reach)
    : path_(path), coordinates_(reach < kLargestFloatCoordinate ? ScalarType::Float32 : ScalarType::Float64) {
  if (!isStream(path)) file_.emplace(path);
}

void PcdWriter::add(const CloudView& part) {
  CloudFile points = withCoordinatesAs(toCloudFile(part), coordinates_);
  if (cloud_.fields.empty()) {
    cloud_.fields = points.fields;
    cloud_.record_size = points.record_size;
    if (file_) file_->append(formatPcdHeader(cloud_, SIZE_MAX));  // Room for any number of points.
  }
  size_ += points.size();
  if (file_) {
    file_->append(asText(points.data));
  } else {
    cloud_.data.insert(cloud_.data.end(), points.data.begin(), points.data.end());
  }
}

std::size_t PcdWriter::finish() {
  if (cloud_.fields.empty()) add({});
  if (!file_) {
    writeFiles({{path_, formatPcd(cloud_)}});
    return size_;
  }
  std::string header = formatPcdHeader(cloud_, size_);
  header.insert(header.find('\n'), formatPcdHeader(cloud_, SIZE_MAX).size() - header.size(), ' ');  // In the comment.
  file_->complete(header);
  file_->moveIntoPlace();
  return size_;
}

}  // namespace mcreg::io::detail
