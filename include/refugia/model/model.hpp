// A validated model. Definitions are already substituted into every formula.
#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "refugia/formula/expression.hpp"

namespace refugia::model {

struct Limit {
  double value;
  bool inclusive = false;
};

struct Parameter {
  std::string name;
  std::string about;
  double default_value = 0;
  Limit lower{-std::numeric_limits<double>::infinity()};
  Limit upper{std::numeric_limits<double>::infinity()};
};

struct Range {
  formula::Expr low, high;              ///< of the parameters
  std::string low_text{}, high_text{};  ///< as TOML values
};

struct State {
  std::string name;
  std::string about;
  bool population = true;  ///< never negative, held to relative accuracy, counted in the verdict
  /// Its rate if it is dynamic, else its value. Either reads dynamic states only.
  formula::Expr formula;
  /// Its value at t = 0 and before, from the histories of the states that have no `initial`.
  std::optional<formula::Expr> initial;
  Range range;  ///< of drawn histories
  /// Stands for a formula that a claim measures, as in limsup(x + y), and has no result variables.
  bool hidden = false;
};

/// What a claim or an output may measure. There, input(i) stands for Model::measurements[i].
struct Measurement {
  enum class Kind {
    liminf,
    limsup,
    mean,
    equilibrium,
    root_real,
    invasion_rate,
    boundary_root_real
  } kind;
  std::size_t state = 0;
  /// In place of a state: a formula of t and the parameters, whose liminf, limsup or mean it is.
  std::optional<formula::Expr> coefficient{};

  /// True for those that a hypothesis and an output may use too.
  [[nodiscard]] bool follows_from_parameters() const {
    return coefficient || kind == Kind::equilibrium;
  }
};

struct Claim {
  std::string name;
  std::string source;
  std::string when_text, then_text;
  formula::Expr when;  ///< of the parameters, and measurements that follow from them
  formula::Expr then;  ///< of the parameters and measurements
};

/// A formula of what a hypothesis may read, which is stored beside the measured results.
struct Output {
  std::string name;
  std::string about;
  formula::Expr formula;
};

struct Structure;

struct Model {
  std::string name;
  std::string about;
  std::string source;
  std::string text;  ///< the file, as UTF-8
  std::vector<Parameter> parameters;
  /// First the states with a `rate`, then those with a `value`, each in the file's order.
  std::vector<State> states;
  std::size_t dynamic_count = 0;
  std::vector<Claim> claims;
  std::vector<Measurement> measurements;
  std::vector<Output> outputs;
  /// What each parameter, state, definition and output stands for in a formula.
  std::map<std::string, formula::Expr, std::less<>> names;
  /// What the user should know of how the file was read, each with its place.
  std::vector<std::string> notices;
  /// Its lags and forcing, for Refugia's own use. The functions that read a model set it.
  std::shared_ptr<const Structure> structure{};

  [[nodiscard]] std::vector<formula::Expr> rates() const;
  [[nodiscard]] std::vector<double> default_parameters() const;
  [[nodiscard]] std::optional<std::size_t> find_parameter(std::string_view wanted) const;
  [[nodiscard]] std::optional<std::size_t> find_state(std::string_view wanted) const;
};

/// These throw InputError. `origin` is the file name that messages give.
Model parse_model(std::string_view text, const std::string& origin = "model");
Model load_model(const std::filesystem::path& file);
Model builtin_model(std::string_view name);
std::vector<std::string> builtin_model_names();

}  // namespace refugia::model
