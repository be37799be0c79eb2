// The points of a study: [parameters] and [sampling].
#pragma once

#include <memory>
#include <optional>

#include "refugia/formula/evaluator.hpp"
#include "refugia/study/study.hpp"
#include "study/random.hpp"
#include "study/spacing.hpp"
#include "study/table.hpp"

namespace refugia::study {

inline constexpr std::int64_t max_points = 1'000'000'000'000;

struct Points {
  enum class Method { grid, sobol, latin, table };

  /// A line of the resolved [parameters].
  struct Setting {
    std::size_t parameter;
    std::string toml;
  };
  /// What Sobol and Latin samples draw from: the list if there is one, else the spacing.
  struct Domain {
    Spacing spacing;
    std::vector<double> choices;
  };

  Method method = Method::grid;
  std::uint64_t count = 1;
  std::uint64_t seed = 0;
  std::vector<Setting> settings;
  std::vector<double> fixed;  ///< a value for every parameter; those that vary are overwritten
  std::vector<Axis> axes;
  std::vector<Domain> domains;  ///< for each axis of a Sobol or Latin sample
  SobolSequence sobol;
  std::optional<Table> table;  ///< a column for each axis

  /// The parameters that are formulas of others, and those formulas, of the rest only.
  std::vector<std::size_t> derived;
  std::vector<formula::Expr> derivations;
  formula::Evaluator derive;

  void write(std::uint64_t point, std::span<double> values) const;
  /// One point, with the axes fixed at its values.
  [[nodiscard]] Points only(std::uint64_t point) const;
  [[nodiscard]] std::string_view method_name() const;
  [[nodiscard]] std::string to_toml(const model::Model& model) const;

 private:
  [[nodiscard]] double sampled(std::uint64_t point, std::size_t axis) const;
};

Points read_points(const Context& context);

}  // namespace refugia::study
