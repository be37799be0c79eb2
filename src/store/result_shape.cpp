#include "store/result_shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "refugia/formula/input_error.hpp"
#include "study/axes.hpp"
#include "study/limits.hpp"
#include "study/round_settings.hpp"

namespace refugia::store {
namespace {

void require_netcdf_name(const std::string& name) {
  constexpr std::size_t longest = 255;
  const auto forbidden = [](unsigned char c) { return c == '/' || std::iscntrl(c) != 0; };
  if (name.size() > longest || name.ends_with(' ') || std::ranges::any_of(name, forbidden)) {
    throw InputError(fmt::format(
        "NetCDF cannot name a variable '{}': use up to {} letters, digits and underscores", name,
        longest));
  }
}

/// Of an adaptive map that is yet to run, those of its starting grid.
std::uint64_t least_points(const Description& description) {
  const study::Study& study = description.study;
  return study.rounds() != nullptr && study.is_grid() ? study.rounds()->starting_points
                                                      : description.subject.points().size();
}

}  // namespace

bool Destination::is_csv() const {
  std::string extension = path.extension().string();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension == ".csv";
}

bool is_list(const Description& description) {
  return description.subject.shard || description.study.sampling() != "grid";
}

std::vector<record::Dimension> inner_dimensions(const record::Layout& layout) {
  std::vector<record::Dimension> all;
  for (const record::Variable& variable : layout.variables()) {
    for (const record::Dimension& dimension : variable.dimensions) {
      if (std::ranges::find(all, dimension.name, &record::Dimension::name) == all.end()) {
        all.push_back(dimension);
      }
    }
  }
  return all;
}

void require_storable(const Description& description) {
  if (description.layout.record_size() > study::largest_record) {
    throw InputError(
        fmt::format("each point would store {} values, and the limit is {}: ask for fewer members "
                    "or output times",
                    description.layout.record_size(), study::largest_record));
  }
  std::set<std::string> taken{record::names::timing};
  const auto claim = [&](const std::string& name, std::string_view owner) {
    require_netcdf_name(name);
    if (taken.insert(name).second) return;
    throw InputError(fmt::format(
        "the result needs the name '{}' for something else: rename the {} that is called so", name,
        owner));
  };
  if (is_list(description)) taken.insert(record::names::point);
  for (const auto& dimension : inner_dimensions(description.layout)) taken.insert(dimension.name);
  for (const auto& variable : description.layout.variables())
    claim(variable.name, "state or output");
  for (const std::string& name : study::axis_names(description.study))
    claim(name, "swept parameter");
}

double result_bytes(const Description& description) {
  constexpr double bytes_per_definition = 5000;  // with the index of its chunks
  constexpr double bytes_per_chunk = 2000;       // lost to alignment
  const Subject& subject = description.subject;
  const auto points = static_cast<double>(least_points(description));
  const double chunks = std::min(
      points, points * static_cast<double>(description.layout.record_size()) / block_values);
  auto bytes = static_cast<double>(subject.study_text.size() + subject.model_text.size());
  std::size_t per_point = is_list(description) ? 8 * (description.study.axes().size() + 1) : 0;
  for (const record::Variable& variable : description.layout.variables()) {
    bytes += bytes_per_definition + bytes_per_chunk * chunks;
    per_point += variable.size() * (variable.type == record::Variable::Type::flag ? 1 : 8);
  }
  return bytes + static_cast<double>(per_point) * points;
}

std::vector<Hyperslab> hyperslabs(std::span<const std::size_t> shape, Range elements) {
  std::vector<Hyperslab> slabs;
  while (elements.count > 0) {
    Hyperslab slab{std::vector<std::size_t>(shape.size()),
                   std::vector<std::size_t>(shape.size(), 1)};
    std::uint64_t rest = elements.first;
    bool growing = true;  // while every faster dimension is covered whole
    for (std::size_t d = shape.size(); d-- > 0; rest /= shape[d]) {
      slab.start[d] = rest % shape[d];
      if (!growing) continue;
      slab.count[d] = std::min<std::uint64_t>(shape[d] - slab.start[d], elements.count / slab.size);
      slab.size *= slab.count[d];
      growing = slab.count[d] == shape[d];
    }
    elements = {elements.first + slab.size, elements.count - slab.size};
    slabs.push_back(std::move(slab));
  }
  return slabs;
}

}  // namespace refugia::store
