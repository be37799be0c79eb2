#include "refugia/formula/evaluator.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <unordered_map>
#include <utility>

#include "formula/arithmetic.hpp"
#include "formula/extended_arguments.hpp"
#include "formula/quadrature.hpp"
#include "formula/simplify.hpp"
#include "formula/tail.hpp"
#include "formula/transform.hpp"

namespace refugia::formula {
namespace {

using Slot = std::uint32_t;

struct Step {
  Op op;
  Slot result;
  Slot a, b, c;  ///< the arguments' slots; `c` is else the index of what is read, or of a block
};

/// The steps of the formulas themselves (block 0), or those that vary over one integral.
struct Block {
  std::vector<Step> steps;
  Slot variable = 0;
  Slot integrand = 0;
  std::vector<Slot> lookup_times;
  /// Of a cutoff: the formula, and the parameters that it reads.
  Expr cutoff;
  std::vector<std::size_t> parameters;
};

struct Listing {
  Block fixed;  ///< the steps that read only parameters, which come before those of block 0
  std::vector<Block> blocks{1};
  std::vector<std::pair<Slot, double>> constants;
  std::vector<Slot> results;
  Slot slot_count = 0;
};

class Compiler {
 public:
  explicit Compiler(Listing& code) : code_(code) {}

  Slot emit(const Expr& e) {
    if (const auto accurate = without_cancellation(e)) return emit(*accurate);
    // Whatever does not vary over an integral is worked out once, outside it.
    std::size_t level = open_.size() - 1;
    while (level > 0 && !e.has_free_dummy(open_[level].dummy)) --level;
    if (const auto known = open_[level].slots.find(e); known != open_[level].slots.end()) {
      return known->second;
    }
    const Slot slot = code_.slot_count++;
    if (e.op() == Op::constant) {
      code_.constants.emplace_back(slot, e.value());
    } else {
      const bool binds = e.op() == Op::integral || e.op() == Op::cutoff;
      const Step step = binds ? integral_step(e, slot) : plain_step(e, slot);
      Block& block = level == 0 && e.is_fixed() ? code_.fixed : code_.blocks[open_[level].block];
      block.steps.push_back(step);
      if (e.op() == Op::past || e.op() == Op::past_slope) block.lookup_times.push_back(step.a);
    }
    open_[level].slots.emplace(e, slot);
    return slot;
  }

 private:
  struct OpenBlock {
    std::size_t block = 0;
    std::size_t dummy = 0;
    std::unordered_map<Expr, Slot> slots;
  };

  Step plain_step(const Expr& e, Slot result) {
    const std::size_t count = e.arguments().size();
    const Slot a = count > 0 ? emit(e[0]) : 0;
    const Slot b = count > 1 ? emit(e[1]) : a;
    return {e.op(), result, a, b, count > 2 ? emit(e[2]) : static_cast<Slot>(e.index())};
  }

  Step integral_step(const Expr& e, Slot result) {
    const Slot from = emit(e[1]);
    const Slot to = emit(e.arguments().back());
    const auto block = static_cast<Slot>(code_.blocks.size());
    const Slot variable = code_.slot_count++;
    code_.blocks.emplace_back().variable = variable;
    open_.push_back({block, e.index(), {{Expr::make(Op::dummy, {}, e.index()), variable}}});
    const Slot integrand = emit(e[0]);
    open_.pop_back();
    code_.blocks[block].integrand = integrand;
    if (e.op() == Op::cutoff) {
      code_.blocks[block].cutoff = e;
      visit({&e, 1}, [&](const Expr& part) {
        if (part.op() == Op::parameter) code_.blocks[block].parameters.push_back(part.index());
      });
    }
    return {e.op(), result, from, to, block};
  }

  Listing& code_;
  std::vector<OpenBlock> open_{1};
};

double as_double(double x) { return x; }
double as_double(const Extended& x) { return x.to_double(); }
bool is_true(double x) { return x != 0; }
bool is_true(const Extended& x) { return !x.is_zero(); }

template <class Number, class Given>
class Machine {
 public:
  Machine(const Listing& code, const Given& arguments, Number* slots)
      : code_(code), in_(arguments), slots_(slots) {}

  void run(const Block& block) const {
    for (const Step& step : block.steps) slots_[step.result] = value_of(step);
  }

 private:
  [[gnu::always_inline]] [[nodiscard]] Number value_of(const Step& s) const {
    switch (s.op) {
      case Op::parameter:
        return in_.parameters[s.c];
      case Op::state:
        return in_.states[s.c];
      case Op::time:
        return in_.time;
      case Op::input:
        return in_.inputs[s.c];
      case Op::dummy:
        return not_a_number;
      case Op::past:
        return in_.past != nullptr ? in_.past->value(s.c, as_double(slots_[s.a])) : in_.states[s.c];
      case Op::past_slope:
        return in_.past != nullptr ? in_.past->slope(s.c, as_double(slots_[s.a])) : 0;
      case Op::add:
        return slots_[s.a] + slots_[s.b];
      case Op::subtract:
        return slots_[s.a] - slots_[s.b];
      case Op::multiply:
        return slots_[s.a] * slots_[s.b];
      case Op::select:
        return slots_[is_true(slots_[s.a]) ? s.b : s.c];
      case Op::integral:
        return integral(code_.blocks[s.c], as_double(slots_[s.a]), as_double(slots_[s.b]));
      case Op::cutoff:
        return cutoff(code_.blocks[s.c], as_double(slots_[s.a]));
      default:
        return apply(s.op, slots_[s.a], slots_[s.b]);
    }
  }

  [[nodiscard]] Number integrand_at(const Block& block, double variable) const {
    slots_[block.variable] = variable;
    run(block);
    return slots_[block.integrand];
  }

  [[gnu::noinline]] [[nodiscard]] Number integral(const Block& block, double from,
                                                  double to) const {
    if (!std::isfinite(to - from)) return not_a_number;
    if (from == to) return 0;
    if (from > to) return -integral(block, to, from);
    const auto integrand = [&](double s) { return integrand_at(block, s); };
    if constexpr (std::is_same_v<Number, double>) {
      return integrate(integrand, edges(block, from, to));
    } else {
      return integrate_extended(integrand, edges(block, from, to), in_.quadrature_tolerance);
    }
  }

  // A survey takes thousands of evaluations, and every formula with the kernel asks for the same.
  [[gnu::noinline]] [[nodiscard]] double cutoff(const Block& block, double share) const {
    constexpr std::size_t most_kept = 4096;
    thread_local std::unordered_map<Expr, std::map<std::vector<double>, double>> surveys;
    std::vector<double> key;
    for (const std::size_t i : block.parameters) key.push_back(in_.parameters[i]);
    if (std::ranges::any_of(key, [](double x) { return std::isnan(x); })) return not_a_number;
    auto& known = surveys[block.cutoff];
    if (const auto found = known.find(key); found != known.end()) return found->second;
    const double age =
        tail_cutoff([&](double at) { return as_double(integrand_at(block, at)); }, share);
    if (known.size() == most_kept) known.clear();
    return known.emplace(std::move(key), age).first->second;
  }

  [[nodiscard]] std::vector<double> lookup_times_at(const Block& block, double variable) const {
    slots_[block.variable] = variable;
    run(block);
    std::vector<double> times;
    times.reserve(block.lookup_times.size());
    for (const Slot slot : block.lookup_times) times.push_back(as_double(slots_[slot]));
    return times;
  }

  /// The limits, and where the integrand meets corners of the past. That is exact for x(s) and
  /// x(t - s); for a time that is not linear in s, the adaptive rule finds the corners itself.
  [[nodiscard]] std::vector<double> edges(const Block& block, double from, double to) const {
    std::vector<double> result{from, to};
    if (in_.past == nullptr || block.lookup_times.empty()) return result;
    const std::vector<double> first = lookup_times_at(block, from);
    const std::vector<double> last = lookup_times_at(block, to);
    std::vector<double> corners;
    for (std::size_t i = 0; i < first.size(); ++i) {
      corners.clear();
      in_.past->corners(std::min(first[i], last[i]), std::max(first[i], last[i]), corners);
      for (const double corner : corners) {
        const double s = from + (corner - first[i]) / (last[i] - first[i]) * (to - from);
        if (s > from && s < to) result.push_back(s);
      }
    }
    std::sort(result.begin(), result.end());
    result.erase(std::unique(result.begin(), result.end()), result.end());
    return result;
  }

  const Listing& code_;
  const Given& in_;
  Number* slots_;
};

template <class Number, class Given>
void run_fixed(const Listing& code, const Given& arguments, Number* slots) {
  for (const auto& [slot, value] : code.constants) slots[slot] = value;
  Machine<Number, Given>(code, arguments, slots).run(code.fixed);
}

template <class Number, class Given>
void run_varying(const Listing& code, const Given& arguments, Number* slots,
                 std::span<Number> results) {
  Machine<Number, Given>(code, arguments, slots).run(code.blocks.front());
  const std::size_t count = std::min(results.size(), code.results.size());
  for (std::size_t i = 0; i < count; ++i) results[i] = slots[code.results[i]];
}

template <class Number, class Given>
void run_listing(const Listing& code, const Given& arguments, std::span<Number> results) {
  std::array<Number, 2048> on_stack;
  std::vector<Number> on_heap(code.slot_count > on_stack.size() ? code.slot_count : 0);
  Number* const slots = on_heap.empty() ? on_stack.data() : on_heap.data();
  run_fixed(code, arguments, slots);
  run_varying(code, arguments, slots, results);
}

}  // namespace

struct Evaluator::Tape {
  Listing code;
};

Evaluator::Evaluator() : Evaluator(std::span<const Expr>{}) {}

Evaluator::Evaluator(const Expr& formula) : Evaluator(std::span(&formula, 1)) {}

Evaluator::Evaluator(std::span<const Expr> formulas) {
  auto tape = std::make_shared<Tape>();
  Compiler compiler(tape->code);
  for (const Expr& formula : formulas) tape->code.results.push_back(compiler.emit(formula));
  tape_ = std::move(tape);
}

std::size_t Evaluator::size() const { return tape_->code.results.size(); }

void Evaluator::operator()(const Arguments& arguments, std::span<double> results) const {
  run_listing(tape_->code, arguments, results);
}

void Evaluator::prepare(std::span<const double> parameters, std::vector<double>& workspace) const {
  workspace.resize(tape_->code.slot_count);
  run_fixed(tape_->code, Arguments{.parameters = parameters}, workspace.data());
}

void Evaluator::operator()(const Arguments& arguments, std::span<double> results,
                           std::span<double> workspace) const {
  run_varying(tape_->code, arguments, workspace.data(), results);
}

void Evaluator::extended(const ExtendedArguments& arguments, std::span<Extended> results) const {
  run_listing(tape_->code, arguments, results);
}

double Evaluator::operator()(const Arguments& arguments) const {
  double result = not_a_number;
  (*this)(arguments, {&result, 1});
  return result;
}

}  // namespace refugia::formula
