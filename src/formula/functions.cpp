#include "formula/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "formula/parser.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

struct Function {
  std::string_view name;
  Op op;
  std::size_t argument_count;
};

constexpr std::array<Function, 13> functions{{{"exp", Op::exp, 1},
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
                                              {"integral", Op::integral, 4}}};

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
  return find_function(name) != nullptr || is_measurement_name(name);
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(functions.size());
  for (const Function& function : functions) names.emplace_back(function.name);
  return names;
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
  return Expr::make(function.op, arguments);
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
  const Expr renumbered = replace_dummy(integrand, variable, Expr::make(Op::dummy, {}, index));
  return Expr::make(Op::integral, {renumbered, from, to}, index);
}

}  // namespace refugia::formula
