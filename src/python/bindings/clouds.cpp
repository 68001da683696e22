#include "bindings/clouds.h"

#include <mcreg/channels/color.h>
#include <mcreg/io/ros.h>

#include "io/clouds/sweep.h"

namespace mcreg::python {
namespace {

bool isPlain(const Column& column) { return column.scale == 1 && column.offset == 0; }

}  // namespace

Lent::Lent(nb::handle cloud, const ChannelChoice& channels) {
  if (nb::isinstance<io::CloudFile>(cloud)) {
    file_ = nb::cast<const io::CloudFile*>(cloud);
    records_ = file_->data.data();
    view_ = file_->view(channels.names);
  } else {
    if (nb::hasattr(cloud, "records")) {
      viewRecords(cloud, channels);
    } else {
      viewColumns(cloud, channels);
    }
  }
  if (channels.none) view_.channels.clear();
  for (const std::string& name : channels.names) {
    if (view_.size > 0 && detail::findChannel(view_, name) == nullptr)
      throw std::invalid_argument("a cloud has no channel \"" + name + '"');
  }
}

void Lent::viewRecords(nb::handle records, const ChannelChoice& channels) {
  const Buffer& buffer = buffers_.emplace_back(records.attr("records"), PyBUF_STRIDES);
  io::detail::CloudMessage message;
  for (const auto& [name, offset, datatype, count] : nb::cast<FieldTuples>(records.attr("fields")))
    message.addField(name, offset, datatype, count);
  layout_.fields = message.fields;
  layout_.record_size = buffer.stride(0);
  file_ = &layout_;
  records_ = buffer.data();
  view_ = io::detail::viewOf({layout_, records_, buffer.shape(0)}, channels.names);
  if (view_.size != buffer.shape(0))
    throw std::invalid_argument("a structured array needs numbers in the fields x, y and z");
}

void Lent::viewColumns(nb::handle columns, const ChannelChoice& channels) {
  const Buffer& xyz = buffers_.emplace_back(columns.attr("xyz"));
  view_.size = xyz.shape(0);
  for (std::size_t k = 0; k < 3; ++k) view_.position[k] = xyz.column(k);
  const auto sensor = nb::cast<std::array<double, 3>>(columns.attr("sensor"));
  view_.sensor = {sensor[0], sensor[1], sensor[2]};
  if (const nb::object rgb = columns.attr("rgb"); !rgb.is_none()) {
    const Buffer& color = buffers_.emplace_back(rgb);
    const double scale = 1 / nb::cast<double>(columns.attr("white"));
    for (std::size_t k = 0; k < 3; ++k) view_.channels.push_back({detail::kColorNames[k], color.column(k, scale)});
  }
  for (const auto [key, values] : nb::cast<nb::dict>(columns.attr("channels"))) {
    const auto name = nb::cast<std::string>(key);
    if (name == "intensity" || std::count(channels.names.begin(), channels.names.end(), name) > 0)
      view_.channels.push_back({name, buffers_.emplace_back(values).column()});
  }
  if (const nb::object times = columns.attr("point_times"); !times.is_none())
    times_ = buffers_.emplace_back(times).column();
}

std::optional<Column> Lent::pointTimes(double stamp) {
  if (file_ == nullptr) return times_;
  sweep_ = io::detail::sweepTimes({*file_, records_, view_.size}, stamp, io::detail::kAssumedPeriod);
  return sweep_.empty() ? std::nullopt : std::optional(Column::of(sweep_.data()));
}

nb::object toColumns(const std::vector<Column>& columns, std::size_t size, bool as_stored, ScalarType otherwise) {
  const std::size_t width = columns.size();
  const ScalarType type = as_stored ? columns[0].type : otherwise;
  return detail::withScalarType(type, [&](auto zero) {
    return newArray<decltype(zero)>(width > 1 ? std::vector{size, width} : std::vector{size}, [&](auto* to) {
      for (std::size_t k = 0; k < width; ++k)
        detail::copyColumn(columns[k], {to + k, width * sizeof zero, type, as_stored ? columns[0].scale : 1}, size);
    });
  });
}

nb::dict toCloud(const CloudView& view, const std::optional<Column>& point_times) {
  const auto is_float = [](const Column& c) { return c.type == ScalarType::Float32 && isPlain(c); };
  const bool floats = std::all_of(view.position.begin(), view.position.end(), is_float);
  nb::dict cloud, channels;
  cloud["xyz"] = toColumns({view.position.begin(), view.position.end()}, view.size, floats, ScalarType::Float64);
  cloud["sensor"] = toArray(view.sensor);
  std::vector<Channel> color = detail::withChannels(view, detail::kColorNames).channels;
  for (Channel& channel : color)
    channel.column.scale = static_cast<float>(channel.column.scale);  // As readColumn() rounds.
  if (color.size() == 3)
    cloud["rgb"] =
        toColumns({color[0].column, color[1].column, color[2].column}, view.size, false, ScalarType::Float32);
  for (const auto& [name, column] : view.channels) {
    if (color.size() == 3 && std::count(detail::kColorNames.begin(), detail::kColorNames.end(), name) > 0) continue;
    (name == "intensity" ? cloud : channels)[toText(name)] =
        toColumns({column}, view.size, isPlain(column), ScalarType::Float32);
  }
  cloud["channels"] = channels;
  if (point_times) cloud["point_times"] = toColumns({*point_times}, view.size, false, ScalarType::Float32);
  return cloud;
}

}  // namespace mcreg::python
