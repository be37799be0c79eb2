#include "solver/compile/integrals.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <functional>
#include <optional>
#include <unordered_map>

#include "formula/transform.hpp"

namespace refugia::solver {
namespace {

using formula::Expr;
using formula::Op;

// Any level will do that is unlikely to make an integrand vanish.
constexpr double probe_level = 0.7310586;

// The integral of a function, and of the function times the place.
using Moments = std::array<double, 2>;

class Bisection {
 public:
  Bisection(std::function<double(double)> kernel, int least_depth)
      : kernel_(std::move(kernel)), least_depth_(least_depth) {}

  std::vector<double> cuts(double rtol) {
    split(0, 1, 0);  // with no tolerance yet, only to learn the size
    tolerance_ = std::max(0.03 * rtol, 1e-14) * size_;
    cuts_ = {0};
    split(0, 1, 0);
    return cuts_;
  }

 private:
  [[nodiscard]] Moments apply(std::span<const GaussNode> rule, double from, double to) const {
    Moments sum{};
    for (const GaussNode& node : rule) {
      const double term = (to - from) * node.weight * kernel_(std::lerp(from, to, node.place));
      sum = {sum[0] + term, sum[1] + term * node.place};
    }
    return sum;
  }

  [[nodiscard]] bool agree(const Moments& a, const Moments& b) const {
    return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) <= tolerance_;
  }

  // Goes deep everywhere, and deeper at the ends, so that a narrow kernel is seen. Then it joins
  // the halves that did not need to be apart.
  Moments split(double from, double to, int depth) {
    constexpr int depth_at_ends = 30, greatest_depth = 50;
    constexpr std::size_t most_panels = 4096;
    // Lobatto's rule has the ends, so it sees a jump outside Gauss's nodes.
    static const double inner = std::sqrt(3.0 / 28);
    static const std::array<GaussNode, 5> lobatto{{{0, 1. / 20},
                                                   {0.5 - inner, 49. / 180},
                                                   {0.5, 16. / 45},
                                                   {0.5 + inner, 49. / 180},
                                                   {1, 1. / 20}}};
    const Moments whole = apply(gauss_nodes(), from, to);
    const bool deep = depth >= (from == 0 || to == 1 ? depth_at_ends : least_depth_);
    if (deep && (std::isinf(tolerance_) || depth == greatest_depth || cuts_.size() > most_panels ||
                 agree(whole, apply(lobatto, from, to)))) {
      size_ += std::abs(whole[0]);
      cuts_.push_back(to);
      return whole;
    }
    const std::size_t before = cuts_.size();
    const double middle = (from + to) / 2;
    const Moments left = split(from, middle, depth + 1), right = split(middle, to, depth + 1);
    const Moments both{left[0] + right[0], (left[1] + right[0] + right[1]) / 2};
    if (depth > 0 && agree(whole, both)) {
      cuts_.resize(before);
      cuts_.push_back(to);
    }
    return both;
  }

  std::function<double(double)> kernel_;
  int least_depth_;
  double size_ = 0, tolerance_ = std::numeric_limits<double>::infinity();
  std::vector<double> cuts_;
};

// A product of two is that of a predator and its prey.
bool is_as_smooth_as_states(const Expr& integral) {
  constexpr int highest = 2, beyond = highest + 1;
  const Expr read = formula::now() + formula::dummy(integral.index());
  std::unordered_map<Expr, int> degrees;
  formula::visit(integral.arguments().first(1), [&](const Expr& part) {
    int degree = 0;
    for (const Expr& argument : part.arguments()) degree = std::max(degree, degrees[argument]);
    const Op op = part.op();
    if (!part.has_free_dummy(integral.index())) {
      degree = 0;
    } else if (op == Op::past) {
      degree = part[0] == read ? 1 : beyond;
    } else if (op == Op::multiply) {
      degree = degrees[part[0]] + degrees[part[1]];
    } else if (op == Op::divide ? degrees[part[1]] > 0
                                : op != Op::add && op != Op::subtract && op != Op::negate) {
      // The mesh does not follow a kernel that changes with the time or the states.
      const unsigned changing = formula::reads_time | formula::reads_state | formula::reads_input;
      if (degree > 0 || (part.reads() & changing) != 0) degree = beyond;
    }
    degrees[part] = std::min(degree, beyond);
  });
  return degrees[integral[0]] > 0 && degrees[integral[0]] <= highest &&
         (integral[0].reads() & formula::reads_integral) == 0 &&
         (integral.reads() & formula::reads_dummy) == 0 && integral[1].is_fixed() &&
         integral[2].is_fixed();
}

}  // namespace

std::span<const GaussNode, 4> gauss_nodes() {
  using Rule = boost::math::quadrature::gauss<double, 4>;
  static const auto nodes = [] {
    const auto node = [](std::size_t i, double side) {
      return GaussNode{(1 + side * Rule::abscissa()[i]) / 2, Rule::weights()[i] / 2};
    };
    return std::array{node(1, -1), node(0, -1), node(0, 1), node(1, 1)};
  }();
  return nodes;
}

Expr relative_to_now(const Expr& integral) {
  const std::size_t index = integral.index();
  const Expr dummy = Expr::make(Op::dummy, {}, index);
  std::optional<Expr> when;
  formula::visit(integral.arguments().first(1), [&](const Expr& part) {
    if (when || part.op() != Op::past) return;
    const Expr slope = formula::differentiate(part[0], dummy);
    const bool own =
        (formula::replace_dummy(part[0], index, 0).reads() & formula::reads_dummy) == 0;
    if (own && slope.op() == Op::constant && !slope.is(0)) when = part[0];
  });
  if (!when && (integral[2].reads() & formula::reads_time) == 0) return integral;
  const Expr read = when.value_or(dummy), slope = formula::differentiate(read, dummy);
  const auto offset_at = [&](const Expr& place) {
    const Expr time = formula::replace_dummy(read, index, place);
    const std::optional<Expr> lag = formula::constant_lag(time);
    return lag ? -*lag : time - formula::now();
  };
  const Expr former = (dummy - offset_at(0)) / slope, age = formula::now() - dummy;
  const Expr integrand =
      formula::substitute(integral[0], [&](const Expr& part) -> std::optional<Expr> {
        if (part == read) return formula::now() + dummy;
        if (part == age && read == dummy) return -dummy;
        return part == dummy ? std::optional(former) : std::nullopt;
      });
  return Expr::make(Op::integral, {integrand, offset_at(integral[1]), offset_at(integral[2])},
                    index) /
         slope;
}

KernelMesher::KernelMesher(const Expr& integral, std::size_t state_count, std::size_t input_count)
    : state_count_(state_count),
      input_count_(input_count),
      least_depth_((integral[0].reads() & formula::reads_integral) != 0 ? 3 : 9) {
  if ((integral.reads() & formula::reads_dummy) != 0) return;
  integrand_ = formula::Evaluator(
      formula::replace_dummy(integral[0], integral.index(), formula::input(input_count)));
  limits_ = formula::Evaluator(integral.arguments().subspan(1));
}

std::vector<double> KernelMesher::mesh(std::span<const double> parameters, double t_end,
                                       double rtol) const {
  if (limits_.size() == 0) return {0, 0.25, 0.5, 0.75, 1};
  const std::vector<double> states(state_count_, probe_level);
  std::vector<double> inputs(input_count_ + 1, probe_level);
  formula::Arguments arguments{parameters, states, 0, nullptr, inputs};
  std::array<double, 2> ends{};
  limits_(arguments, ends);
  if (ends[0] == ends[1]) {  // a window that opens as time goes on
    arguments.time = t_end;
    limits_(arguments, ends);
  }
  const auto kernel = [&](double share) {
    inputs.back() = std::lerp(ends[0], ends[1], share);
    const double value = integrand_(arguments);
    return std::isfinite(value) ? value : 0;
  };
  return Bisection(kernel, least_depth_).cuts(rtol);
}

CompiledIntegral::CompiledIntegral(const Expr& integral, std::size_t state_count,
                                   std::size_t input_count)
    : mesher_(integral, state_count, input_count),
      periodic_(PeriodicIntegrand::of(integral)),
      may_join_steps_(is_as_smooth_as_states(integral)) {
  formula::visit({&integral, 1}, [&](const Expr& part) {
    if (part.op() == Op::parameter) parameters_.push_back(part.index());
  });
}

IntegralRule CompiledIntegral::rule(std::span<const double> parameters, double t_end,
                                    double rtol) const {
  Antiderivative table = periodic_ ? periodic_->tabulate(parameters, rtol) : Antiderivative{};
  // Beside a table, only the narrowest windows need a mesh.
  if (!table.pieces.empty()) return {{0, 0.25, 0.5, 0.75, 1}, std::move(table)};
  return {mesher_.mesh(parameters, t_end, rtol), {}};
}

bool CompiledIntegral::is_alike(std::span<const double> one, std::span<const double> other) const {
  return std::ranges::all_of(parameters_, [&](std::size_t i) {
    return one[i] == other[i] && std::signbit(one[i]) == std::signbit(other[i]);
  });
}

}  // namespace refugia::solver
