// What [sampling] says of a study whose points are chosen in rounds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "refugia/model/model.hpp"
#include "study/spacing.hpp"

namespace refugia::study {

/// Something in which neighbouring points of an adaptive map may differ.
struct Criterion {
  std::string name{};  ///< of a result variable or a claim, or a word such as "stability"
  /// For a comparison such as "y_liminf > 0.01".
  std::optional<double> threshold{};
  bool threshold_is_above = false;  ///< a value equal to it goes with those above it
  std::string text{};               ///< as the study gives it
  std::string place{};              ///< the start of a message about it
};

struct RoundSettings {
  enum class Method { adaptive, search };
  static constexpr std::size_t most_halved_axes = 4;

  Method method = Method::adaptive;
  /// Rank 0 holds every point that is chosen, and numbers them with 32 bits.
  std::uint64_t most_points = 1'000'000'000;
  bool has_cap = false;  ///< the study gives `points`

  // Of an adaptive map, whose axes hold the finest grid.
  unsigned levels = 4;
  std::vector<std::uint64_t> strides;  ///< of the starting grid; 1 on an axis that is not halved
  std::vector<bool> is_halved;
  std::uint64_t starting_points = 1;
  std::vector<Criterion> criteria;

  // Of a search.
  std::vector<Domain> domains;      ///< for each axis
  std::vector<std::size_t> claims;  ///< indices in the model
  std::size_t counterexamples = 3;  ///< to each claim, after which its search ends

  /// The keys after `method`.
  [[nodiscard]] std::string to_toml(const model::Model& model) const;
};

/// All but what depends on the axes.
RoundSettings read_round_settings(const text::Entry& sampling, RoundSettings::Method method,
                                  const model::Model& model);

}  // namespace refugia::study
