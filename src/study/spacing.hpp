// Values between two ends, as { from, to, count, scale } gives them.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "study/context.hpp"

namespace refugia::study {

inline constexpr std::int64_t max_axis_length = 100'000'000;

struct Spacing {
  double from = 0;
  double to = 0;
  bool logarithmic = false;
  std::size_t count = 0;  ///< 0 where the values are sampled

  /// The value at a share of the way, never outside the ends.
  [[nodiscard]] double at(double share) const;
  [[nodiscard]] std::vector<double> values() const;
  [[nodiscard]] std::string to_toml() const;
};

Spacing read_spacing(const Entry& entry, bool counted);

/// The values of a spacing, or of a list. They rise or fall strictly; a list that does neither is
/// sorted, with a notice.
std::vector<double> read_axis_values(const Entry& entry, text::Notices& notices);

}  // namespace refugia::study
