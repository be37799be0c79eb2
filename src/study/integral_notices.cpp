// What the user should know of how a study meets its model's integrals.
#include <fmt/format.h>

#include <algorithm>

#include "formula/transform.hpp"
#include "model/start.hpp"
#include "study/definition.hpp"
#include "study/relevant_points.hpp"

namespace refugia::study {
namespace {

constexpr std::uint64_t points_tried = 16;

void note_contradictions(const Entry& document, const Setup& setup, const Points& points,
                         std::size_t index, text::Notices& notices) {
  constexpr std::size_t histories_tried = 16;
  const model::State& state = setup.model.states[index];
  const model::IntegralForm& form = state.integral_form.value();
  const model::StartRules rules(setup.model);
  const std::size_t given = setup.given.size();
  std::string notice;
  model::Start start;
  RelevantPoints(points, {&form.value, 1}).for_each(points_tried, [&](auto parameters) {
    const std::size_t members = std::min(given + (setup.ensemble.size() > 0), histories_tried);
    for (std::size_t j = 0; j < members && notice.empty(); ++j) {
      const auto history =
          j < given ? setup.given[j].at(parameters) : setup.ensemble.history(0, parameters);
      if (!rules.find(parameters, *history, start) || !start.contradicts_integral(index)) continue;
      const Entry* const key = j < given ? history_entries(document)[j].find(state.name) : nullptr;
      notice = fmt::format(
          "{0}the rate of {1} is that of an integral over the past, which is {2:.7g} at t = 0, but "
          "{1} starts at {3:.7g}; the difference {4}. To start on the integral, {5}",
          key != nullptr ? key->located("") : state.place, state.name, start.integrals[index],
          start.values[index],
          form.decay.is(0) ? "stays for ever, and can change the verdict"
                           : "fades only by mortality",
          key != nullptr
              ? fmt::format("give \"if(t < 0, PAST, {:.9g})\", or write the state as a 'value'",
                            start.integrals[index])
              : "mend or remove its 'initial'");
    }
  });
  if (!notice.empty()) {
    notices.push_back(std::move(notice));
  } else if (setup.ensemble.size() > 0 && !state.initial) {
    notices.push_back(
        fmt::format("{0}this is the rate of an integral over the past, so each drawn history "
                    "starts {1} at that integral",
                    state.place, state.name));
  }
}

// Each step then sums over thousands of earlier ones.
bool has_heavy_tail(const formula::Expr& condition, const Setup& setup, const Points& points) {
  using formula::Expr, formula::Op;
  constexpr double many_medians = 2000;
  std::vector<double> parameters(setup.model.parameters.size());
  points.write(0, parameters);
  bool found = false;
  formula::visit({&condition, 1}, [&](const Expr& part) {
    if (part.op() != Op::cutoff) return;
    const Expr median = Expr::make(Op::cutoff, {part[0], 0.5}, part.index());
    found |= formula::Evaluator(part / median)({parameters}) > many_medians;
  });
  return found;
}

}  // namespace

text::Notices notices_on_integrals(const Entry& document, const Setup& setup,
                                   const Points& points) {
  const model::Model& model = setup.model;
  text::Notices notices;
  for (std::size_t i = 0; i < model.dynamic_count; ++i) {
    const auto& form = model.states[i].integral_form;
    if (form && !form->defines_state) note_contradictions(document, setup, points, i, notices);
  }
  const auto is_heavy = [&](const model::Requirement& requirement) {
    return has_heavy_tail(requirement.condition, setup, points);
  };
  if (const auto heavy = std::ranges::find_if(model.requirements, is_heavy);
      heavy != model.requirements.end()) {
    notices.push_back(
        heavy->place +
        "the kernel's tail is so long that `run` will be very slow; give the integral "
        "a finite limit, or raise solver.rtol");
  }
  return notices;
}

}  // namespace refugia::study
