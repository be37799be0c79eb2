#include "store/record_map.hpp"

#include <algorithm>
#include <limits>

namespace refugia::store {
namespace {

constexpr double unmatched = std::numeric_limits<double>::quiet_NaN();

std::vector<double> flag_translation(const record::Variable& from, const record::Variable& to) {
  std::vector<double> values;
  if (from.meanings == to.meanings) return values;
  for (const std::string& meaning : from.meanings) {
    const auto found = std::ranges::find(to.meanings, meaning);
    values.push_back(found == to.meanings.end() ? unmatched
                                                : static_cast<double>(found - to.meanings.begin()));
  }
  return values;
}

double translated(double value, const std::vector<double>& flags) {
  if (flags.empty()) return value;
  const bool known = value >= 0 && value < static_cast<double>(flags.size());
  return known ? flags[static_cast<std::size_t>(value)] : unmatched;
}

}  // namespace

RecordMap::RecordMap(const record::Layout& from, const record::Layout& to)
    : from_size_(from.record_size()),
      to_size_(to.record_size()),
      changes_nothing_(from_size_ == to_size_) {
  const std::span<const record::Variable> old = from.variables();
  for (std::size_t i = 0; i < to.variables().size(); ++i) {
    const record::Variable& target = to.variables()[i];
    const record::Variable* source =
        i < old.size() && old[i].name == target.name ? &old[i] : from.find(target.name);
    if (source == nullptr || source->size() != target.size()) {
      changes_nothing_ = false;
      continue;
    }
    matches_.push_back(
        {source->offset, target.offset, target.size(), flag_translation(*source, target)});
    changes_nothing_ &= source->offset == target.offset && matches_.back().flags.empty();
  }
}

void RecordMap::apply(std::span<const double> from, std::span<double> to) const {
  std::ranges::fill(to, unmatched);
  for (std::size_t point = 0; point < to.size() / to_size_; ++point) {
    for (const Match& match : matches_) {
      for (std::size_t i = 0; i < match.size; ++i) {
        to[point * to_size_ + match.to + i] =
            translated(from[point * from_size_ + match.from + i], match.flags);
      }
    }
  }
}

}  // namespace refugia::store
