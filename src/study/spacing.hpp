// Values between two ends, as { from, to, count, scale } gives them.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "text/entry.hpp"
#include "text/text_file.hpp"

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

/// What a sample draws from: the list if there is one, else the spacing.
struct Domain {
  Spacing spacing;
  std::vector<double> choices;

  /// The value at a share of the way.
  [[nodiscard]] double at(double share) const;
  /// How far along a value lies, from 0 to 1. For a list, the middle of its part.
  [[nodiscard]] double share_of(double value) const;
  /// Whether the value is in the list, or else from one end to the other.
  [[nodiscard]] bool contains(double value) const;
};

Spacing read_spacing(const text::Entry& entry, bool counted);

/// The values of a spacing, or of a list. They rise or fall strictly; a list that does neither is
/// sorted, with a notice.
std::vector<double> read_axis_values(const text::Entry& entry, text::Notices& notices);
/// Refuses sorted values of which one comes twice.
void require_distinct(const text::Entry& entry, const std::vector<double>& values);

}  // namespace refugia::study
