#include "formula/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "formula/parser.hpp"
#include "formula/tail.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

using Operands = std::span<const Expr>;

Expr floor_of(const Expr& x) { return Expr::make(Op::floor, {x}); }
Expr write_ceil(Operands a) { return -floor_of(-a[0]); }
Expr write_mod(Operands a) { return a[0] - a[1] * floor_of(a[0] / a[1]); }
Expr write_heaviside(Operands a) { return Expr::make(Op::less_equal, {0, a[0]}); }

struct Function {
  std::string_view name;
  Op op;
  std::size_t argument_count;
  Expr (*write)(Operands) = nullptr;  ///< with other operations, in place of `op` alone
};

/// The first ones are those of version 0.1. A model may use any later name for itself.
constexpr std::ptrdiff_t reserved_function_count = 13;

constexpr std::array<Function, 28> functions{{{"exp", Op::exp, 1},
                                              {"log", Op::log, 1},
                                              {"ln", Op::log, 1},
                                              {"sqrt", Op::sqrt, 1},
                                              {"abs", Op::abs, 1},
                                              {"min", Op::min, 2},
                                              {"max", Op::max, 2},
                                              {"pow", Op::power, 2},
                                              {"sin", Op::sin, 1},
                                              {"cos", Op::cos, 1},
                                              {"tanh", Op::tanh, 1},
                                              {"if", Op::select, 3},
                                              {"integral", Op::integral, 4},
                                              {"tan", Op::tan, 1},
                                              {"asin", Op::asin, 1},
                                              {"acos", Op::acos, 1},
                                              {"atan", Op::atan, 1},
                                              {"atan2", Op::atan2, 2},
                                              {"sinh", Op::sinh, 1},
                                              {"cosh", Op::cosh, 1},
                                              {"log10", Op::log10, 1},
                                              {"floor", Op::floor, 1},
                                              {"ceil", Op::floor, 1, write_ceil},
                                              {"mod", Op::floor, 2, write_mod},
                                              {"sign", Op::sign, 1},
                                              {"heaviside", Op::less_equal, 1, write_heaviside},
                                              {"erf", Op::erf, 1},
                                              {"gamma", Op::gamma, 1}}};

const Function* find_function(std::string_view name) {
  const auto* found = std::find_if(functions.begin(), functions.end(),
                                   [&](const Function& f) { return f.name == name; });
  return found == functions.end() ? nullptr : found;
}

}  // namespace

bool is_measurement_name(std::string_view name) {
  return name == "liminf" || name == "limsup" || name == "mean" || name == "equilibrium" ||
         name == "invasion_rate";
}

bool is_function_name(std::string_view name) {
  return (find_function(name) != nullptr && !is_unreserved_function(name)) ||
         is_measurement_name(name);
}

bool is_unreserved_function(std::string_view name) {
  const Function* const function = find_function(name);
  return function != nullptr && function - functions.data() >= reserved_function_count;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(functions.size());
  for (const Function& function : functions) names.emplace_back(function.name);
  return names;
}

std::string hint_for_function(std::string_view name) {
  using Hint = std::pair<std::string_view, std::string_view>;
  constexpr std::string_view lag = "for x a time tau ago write x(t - tau)";
  constexpr std::array<Hint, 18> hints{{{"delay", lag},
                                        {"ylag", lag},
                                        {"lagvalue", lag},
                                        {"lag", lag},
                                        {"past", lag},
                                        {"heav", "write heaviside(...)"},
                                        {"step", "write heaviside(...)"},
                                        {"flr", "write floor(...)"},
                                        {"ceiling", "write ceil(...)"},
                                        {"sgn", "write sign(...)"},
                                        {"fmod", "write mod(a, b)"},
                                        {"rem", "write mod(a, b)"},
                                        {"ifelse", "write if(CONDITION, a, b)"},
                                        {"arcsin", "write asin(...)"},
                                        {"arccos", "write acos(...)"},
                                        {"arctan", "write atan(...)"},
                                        {"factorial", "write gamma(n + 1)"},
                                        {"int", "write integral(FORMULA, s, FROM, TO)"}}};
  const auto* const found = std::ranges::find(hints, name, &Hint::first);
  return found == hints.end() ? "" : fmt::format("; {}", found->second);
}

Expr call_function(std::string_view name, const std::vector<Expr>& arguments) {
  const Function& function = *find_function(name);
  const bool takes_more = function.op == Op::min || function.op == Op::max;
  if (takes_more && arguments.size() > 2 && arguments.size() <= max_depth) {
    Expr result = arguments[0];
    for (std::size_t i = 1; i < arguments.size(); ++i)
      result = Expr::make(function.op, {result, arguments[i]});
    return result;
  }
  if (arguments.size() != function.argument_count) {
    throw FormulaError(fmt::format("{} takes {} argument{}, not {}", name, function.argument_count,
                                   function.argument_count == 1 ? "" : "s", arguments.size()));
  }
  return function.write != nullptr ? function.write(arguments) : Expr::make(function.op, arguments);
}

Expr bind_integral(const Expr& integrand, std::size_t variable, const Expr& from, const Expr& to) {
  std::size_t index = 0;
  visit({&integrand, 1}, [&](const Expr& e) {
    if (e.op() == Op::integral) index = std::max(index, e.index() + 1);
  });
  if (index >= max_integral_nesting) {
    throw FormulaError(
        fmt::format("integrals may be nested at most {} deep", max_integral_nesting));
  }
  const Expr renumbered = replace_dummy(integrand, variable, dummy(index));
  Expr integral = Expr::make(Op::integral, {renumbered, from, to}, index);
  if (!has_infinite_limit(integral) || (integrand.reads() & reads_past) != 0) return integral;
  constexpr double rounding = 1e-14;
  return without_tails(integral, rounding);
}

}  // namespace refugia::formula
