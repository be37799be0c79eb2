#include "sweep/point_range.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace refugia::sweep {

void require_point_range(const study::Study& study, const Layout& layout, std::uint64_t first,
                         std::span<const double> records) {
  if (records.size() % layout.record_size() != 0) {
    throw std::invalid_argument(
        fmt::format("{} values are not a whole number of records; give a multiple of "
                    "record_size(), which is {}",
                    records.size(), layout.record_size()));
  }
  const std::uint64_t count = records.size() / layout.record_size(), total = study.point_count();
  // As a difference, since first + count may overflow.
  if (first > total || count > total - first) {
    throw std::out_of_range(
        fmt::format("cannot compute {} record{} from point {} on; the study's points are 0 to {}",
                    count, count == 1 ? "" : "s", first, total - 1));
  }
}

}  // namespace refugia::sweep
