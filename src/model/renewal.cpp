#include "model/renewal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "formula/transform.hpp"
#include "model/convolution.hpp"
#include "model/formula_reader.hpp"

namespace refugia::model {
namespace {

using formula::Expr;
using formula::Op;

struct NameUse {
  std::vector<std::string> needs;
  bool is_state = false, integrates = false;
};
using NameUses = std::map<std::string, NameUse>;

// The names that `start` leads to, going on through states only if `through_states`.
std::set<std::string> reached_from(const std::string& start, const NameUses& uses,
                                   bool through_states) {
  std::set<std::string> reached;
  for (std::vector<std::string> open{start}; !open.empty();) {
    const NameUse& use = uses.at(open.back());
    open.pop_back();
    for (const std::string& name : use.needs) {
      const auto next = uses.find(name);
      if (next == uses.end() || (next->second.is_state && !through_states)) continue;
      if (reached.insert(name).second) open.push_back(name);
    }
  }
  return reached;
}

bool is_jump(Op op) {
  return op == Op::less || op == Op::less_equal || op == Op::floor || op == Op::sign;
}

bool moves_with_time(const Expr& part) {
  return (part.reads() & (formula::reads_time | formula::reads_state)) != 0;
}

Expr with_integrals_over_time(const Expr& value) {
  return formula::substitute(value, [](const Expr& part) {
    return part.op() == Op::integral ? std::optional(over_time_read(part)) : std::nullopt;
  });
}

class Renewals {
 public:
  Renewals(const std::set<std::string>& renewed, Model& model) : model_(model) {
    for (const std::string& name : renewed) states_.push_back(model.find_state(name).value());
    std::ranges::sort(states_);
  }

  void differentiate() {
    for (const std::size_t i : states_) model_.states[i].formula = rate_of(i);
    for (Impulse& impulse : model_.impulses) follow(impulse);
    for (const std::size_t i : states_) add_own_jumps(i);
  }

 private:
  [[nodiscard]] const Expr& value_of(std::size_t i) const {
    return model_.states[i].integral_form.value().value;
  }

  [[noreturn]] void refuse(std::size_t i, const std::string& fault) const {
    throw InputError(model_.states[i].place + "in a renewal equation " + fault);
  }

  [[nodiscard]] Expr rate_of(std::size_t i) const {
    const Expr value = with_integrals_over_time(value_of(i));
    const formula::Rule seed = [&](const Expr& part) -> std::optional<Expr> {
      const bool is_inside = (part.reads() & formula::reads_dummy) != 0;
      if (part.op() == Op::time) return 1.0;
      if (part.op() == Op::state && std::ranges::count(states_, part.index()) > 0) {
        refuse(i, fmt::format("{} may be read only inside the integrals",
                              model_.states[part.index()].name));
      }
      if (part.op() == Op::state) return model_.states[part.index()].formula;
      if (part.op() == Op::past && moves_with_time(part)) {
        refuse(i, fmt::format("the past of {0} may be read only as {0}(s) or {0}(t - s), inside an "
                              "integral over s",
                              model_.states[part.index()].name));
      }
      const bool jumps = part.op() == Op::select ? moves_with_time(part[0])
                                                 : is_jump(part.op()) && moves_with_time(part);
      if (jumps && is_inside)
        refuse(i, "a kernel may not jump within its window; write one integral for each piece");
      return std::nullopt;
    };
    return formula::differentiate(value, seed);
  }

  // A value that reads a state outside its integrals jumps with that state.
  void follow(Impulse& impulse) const {
    std::vector<Impulse::Assignment> following;
    for (const std::size_t i : states_) {
      const Expr after = formula::substitute(value_of(i), [&](const Expr& part) {
        const auto set = std::ranges::find(impulse.set, part.index(), &Impulse::Assignment::state);
        const bool jumps = part.op() == Op::state && set != impulse.set.end();
        return jumps ? std::optional(set->value) : std::nullopt;
      });
      if (after != value_of(i)) following.push_back({i, after});
    }
    impulse.set.insert(impulse.set.end(), following.begin(), following.end());
  }

  // Each comparison outside the integrals gets an impulse for either way of crossing.
  void add_own_jumps(std::size_t i) {
    const Expr value = value_of(i);
    std::vector<Expr> jumps;
    formula::visit({&value, 1}, [&](const Expr& part) {
      if (is_jump(part.op()) && !part.is_fixed() && (part.reads() & formula::reads_dummy) == 0)
        jumps.push_back(part);
    });
    for (const Expr& jump : jumps) {
      if (jump.op() == Op::floor || jump.op() == Op::sign)
        refuse(i, "floor, ceil, mod and sign may be used only inside the integrals");
      for (const double truth : {1.0, 0.0}) {
        Impulse& impulse = model_.impulses.emplace_back();
        impulse.place = model_.states[i].place;
        impulse.when = truth == 1 ? jump : Expr::make(Op::logical_not, {jump});
        impulse.set = {{i, formula::substitute(value, [&](const Expr& part) {
                          return part == jump ? std::optional<Expr>(truth) : std::nullopt;
                        })}};
      }
    }
  }

  Model& model_;
  std::vector<std::size_t> states_;
};

}  // namespace

std::set<std::string> renewed_states(const Entry& document) {
  NameUses uses;
  const auto note = [&](const Entry& name, const Entry& formula, bool is_state) {
    const bool integrates = formula.as_formula().find("integral") != std::string::npos;
    uses[declared_name(name)] = {names_needed(name, formula), is_state, integrates};
  };
  for (const Entry& state : document.section("states")) {
    if (state.kind != Entry::Kind::table || state.find("rate") != nullptr) continue;
    if (const Entry* value = state.find("value")) note(state, *value, true);
  }
  if (uses.empty()) return {};
  for (const Entry& definition : document.section("define")) note(definition, definition, false);
  std::set<std::string> renewed;
  for (const auto& [name, use] : uses) {
    if (!use.is_state || !reached_from(name, uses, true).contains(name)) continue;
    const auto integrates = [&](const std::string& other) { return uses.at(other).integrates; };
    if (use.integrates || std::ranges::any_of(reached_from(name, uses, false), integrates))
      renewed.insert(name);
  }
  return renewed;
}

void define_by_renewal(const Expr& value, State& state) {
  Expr window = 0;
  formula::visit({&value, 1}, [&](const Expr& part) {
    if (part.op() != Op::integral) return;
    const Expr integral = over_time_read(part);
    const auto lag =
        integral.op() == Op::integral ? formula::constant_lag(integral[1]) : std::nullopt;
    if (lag) window = Expr::make(Op::max, {window, *lag});
  });
  state.integral_form = {value, window, 0, true};
}

void differentiate_renewals(const std::set<std::string>& renewed, Model& model) {
  Renewals(renewed, model).differentiate();
}

}  // namespace refugia::model
